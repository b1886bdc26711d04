package dev.stoker.runners.kubernetes.testing;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.fabric8.mockwebserver.http.RecordedRequest;
import java.net.URLDecoder;
import java.util.ArrayList;
import java.util.List;

/** A request to the {@link MockCluster}. A watch has the method {@code WATCH}, to tell it from a list. */
public record ApiRequest(String method, String path, String query, String body) {
    static ApiRequest of(RecordedRequest request) {
        String[] parts = request.getPath().split("\\?", 2);
        String query = parts.length > 1 ? parts[1] : "";
        String method = query.contains("watch=true") ? "WATCH" : request.getMethod();
        String body =
                request.getBody() == null ? "" : new String(request.getBody().getBytes(), UTF_8);
        return new ApiRequest(method, parts[0], query, body);
    }

    /** Whether it has the method, and its path ends with a match of the regular expression. */
    public boolean is(String method, String pathEnd) {
        return this.method.equals(method) && path.matches(".*" + pathEnd);
    }

    /** The query parameter's first value, or null. */
    public String parameter(String name) {
        return parameters(name).stream().findFirst().orElse(null);
    }

    public List<String> parameters(String name) {
        List<String> values = new ArrayList<>();
        for (String pair : query.split("&", -1)) {
            if (pair.startsWith(name + "=")) {
                values.add(URLDecoder.decode(pair.substring(name.length() + 1), UTF_8));
            }
        }
        return values;
    }
}
