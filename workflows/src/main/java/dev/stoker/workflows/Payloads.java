package dev.stoker.workflows;

import com.fasterxml.jackson.databind.DeserializationFeature;
import com.fasterxml.jackson.databind.JsonMappingException;
import com.fasterxml.jackson.databind.exc.UnrecognizedPropertyException;
import com.google.protobuf.ByteString;
import dev.stoker.definitions.BadValue;
import dev.stoker.definitions.Json;
import dev.stoker.definitions.Texts;
import io.temporal.api.common.v1.Payload;
import io.temporal.common.converter.CodecDataConverter;
import io.temporal.common.converter.DataConverter;
import io.temporal.common.converter.DataConverterException;
import io.temporal.common.converter.DefaultDataConverter;
import io.temporal.common.converter.JacksonJsonPayloadConverter;
import io.temporal.common.converter.RawValue;
import io.temporal.payload.codec.PayloadCodec;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.io.UncheckedIOException;
import java.util.List;
import java.util.Optional;
import java.util.zip.GZIPInputStream;
import java.util.zip.GZIPOutputStream;
import org.jspecify.annotations.Nullable;

/** How values travel through Temporal: as plain JSON, which the Web UI shows, and gzipped only when large. */
public final class Payloads {
    /** Temporal terminates a workflow whose event holds more than 2 MiB. */
    public static final int LIMIT = 1_900 << 10;

    private static final int MAX_PLAIN_BYTES = 256 << 10;
    private static final int MAX_DECOMPRESSED_BYTES = 96 << 20;
    private static final String GZIP = "binary/gzip";
    private static final DataConverter PLAIN = DefaultDataConverter.newDefaultInstance()
            .withPayloadConverterOverrides(new JacksonJsonPayloadConverter(Json.mapper()))
            .withFailureConverter(new RefusalConverter());
    private static final DataConverter CONVERTER = new CodecDataConverter(PLAIN, List.of(new GzipCodec()));

    private Payloads() {}

    public static DataConverter converter() {
        return CONVERTER;
    }

    public static RawValue raw(@Nullable Object value) {
        return new RawValue(PLAIN.toPayload(value).orElseThrow());
    }

    /** The bytes that Temporal would store. */
    public static int size(Object value) {
        return CONVERTER.toPayload(value).orElseThrow().getSerializedSize();
    }

    /** An argument's bytes, unless it is absent or null. */
    public static Optional<byte[]> bytes(@Nullable RawValue value) {
        return Optional.ofNullable(value)
                .map(raw -> raw.getPayload().getData())
                .filter(data -> !data.isEmpty() && !data.equals(ByteString.copyFromUtf8("null")))
                .map(ByteString::toByteArray);
    }

    public static String encoding(Payload payload) {
        return payload.getMetadataOrDefault("encoding", ByteString.EMPTY).toStringUtf8();
    }

    /** An argument as the SDK would have read it, unless it is absent, null, or no {@code type}. */
    static <T> Optional<T> lenient(@Nullable RawValue value, Class<T> type) {
        try {
            return Optional.ofNullable(value).map(raw -> PLAIN.fromPayload(raw.getPayload(), type, type));
        } catch (DataConverterException | ClassCastException e) {
            return Optional.empty();
        }
    }

    /** A JSON object with no field that {@code type} lacks; or throws {@link BadValue}. */
    public static <T> T strict(byte[] json, Class<T> type) {
        try {
            T value = Json.mapper()
                    .readerFor(type)
                    .with(DeserializationFeature.FAIL_ON_UNKNOWN_PROPERTIES)
                    .readValue(json);
            if (value == null) {
                throw new BadValue("it must be a JSON object");
            }
            return value;
        } catch (UnrecognizedPropertyException e) {
            List<String> known = e.getKnownPropertyIds().stream()
                    .map(String::valueOf)
                    .sorted()
                    .toList();
            throw new BadValue(
                    "unknown field " + Texts.quote(e.getPropertyName()), Texts.suggest(e.getPropertyName(), known));
        } catch (JsonMappingException e) {
            throw new BadValue(
                    e.getPath().isEmpty()
                            ? "it must be a JSON object"
                            : "'" + e.getPath().get(0).getFieldName() + "' has the wrong type");
        } catch (IOException e) {
            throw new BadValue("it is not valid JSON");
        }
    }

    private static final class GzipCodec implements PayloadCodec {
        @Override
        public List<Payload> encode(List<Payload> payloads) {
            return payloads.stream()
                    .map(payload -> payload.getSerializedSize() > MAX_PLAIN_BYTES ? compress(payload) : payload)
                    .toList();
        }

        @Override
        public List<Payload> decode(List<Payload> payloads) {
            return payloads.stream()
                    .map(payload -> encoding(payload).equals(GZIP) ? decompress(payload) : payload)
                    .toList();
        }

        private static Payload compress(Payload payload) {
            ByteString.Output compressed = ByteString.newOutput();
            try (OutputStream out = new GZIPOutputStream(compressed)) {
                payload.writeTo(out);
            } catch (IOException e) {
                throw new UncheckedIOException(e);
            }
            return Payload.newBuilder()
                    .putMetadata("encoding", ByteString.copyFromUtf8(GZIP))
                    .setData(compressed.toByteString())
                    .build();
        }

        /** A payload that cannot be decompressed is passed on as it is, for its reader to refuse. */
        private static Payload decompress(Payload payload) {
            try (InputStream in = new GZIPInputStream(payload.getData().newInput())) {
                return Payload.parseFrom(in.readNBytes(MAX_DECOMPRESSED_BYTES));
            } catch (IOException e) {
                return payload;
            }
        }
    }
}
