package dev.stoker.worker;

import dev.stoker.activities.Refused;
import dev.stoker.activities.Unavailable;
import dev.stoker.activities.executions.Executions;
import dev.stoker.activities.executions.TemporalServer;
import dev.stoker.definitions.Texts;
import dev.stoker.workflows.Searchable;
import io.grpc.Status;
import io.grpc.StatusRuntimeException;
import io.temporal.api.enums.v1.IndexedValueType;
import io.temporal.api.operatorservice.v1.AddSearchAttributesRequest;
import io.temporal.api.operatorservice.v1.OperatorServiceGrpc;

/** Registers Stoker's search attributes. A workflow that set one which Temporal lacks would be stuck. */
final class SearchAttributeSetup {
    private SearchAttributeSetup() {}

    /** Throws {@link Refused} or {@link Unavailable} unless they are all there afterwards. */
    static void register(Executions executions) {
        for (String name : Searchable.names()) {
            try {
                if (!exists(executions, name)) {
                    OperatorServiceGrpc.newBlockingStub(executions.service().getChannel())
                            .addSearchAttributes(AddSearchAttributesRequest.newBuilder()
                                    .setNamespace(executions.namespace())
                                    .putSearchAttributes(name, IndexedValueType.INDEXED_VALUE_TYPE_KEYWORD)
                                    .build());
                }
            } catch (StatusRuntimeException e) {
                if (e.getStatus().getCode() != Status.Code.ALREADY_EXISTS) {
                    String message = "cannot register the search attribute " + name + ": " + Texts.reason(e);
                    if (TemporalServer.isTransient(e)) {
                        throw new Unavailable(message);
                    }
                    throw new Refused(message + "; have an administrator add " + String.join(", ", Searchable.names())
                            + " as Keyword, or unset STOKER_SEARCH_ATTRIBUTES");
                }
            }
        }
    }

    /** This tries a query on the attribute, since a worker may not be allowed to list search attributes. */
    private static boolean exists(Executions executions, String name) {
        try {
            var unused = executions.list(name + " = 'none'").findFirst();
            return true;
        } catch (StatusRuntimeException e) {
            return false;
        }
    }
}
