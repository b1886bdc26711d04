package dev.stoker.definitions.model;

import com.fasterxml.jackson.annotation.JsonInclude;
import dev.stoker.definitions.schema.Field;
import dev.stoker.definitions.schema.Format;
import java.util.List;

/** An Istio route to a driver's UI, which lasts as long as the driver. */
@JsonInclude(JsonInclude.Include.NON_EMPTY)
public record VirtualService(
        @Field(value = "The host name that leads to the UI.", format = Format.WORD)
        String host,

        @Field(
                value = "Istio gateways, as `namespace/name`. Without any, the route is for the mesh.",
                format = Format.WORD)
        List<String> gateways) {}
