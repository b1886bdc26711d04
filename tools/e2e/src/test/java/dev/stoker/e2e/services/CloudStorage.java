package dev.stoker.e2e.services;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.sun.net.httpserver.HttpExchange;
import dev.stoker.definitions.Json;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Optional;
import java.util.concurrent.ConcurrentSkipListMap;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** As much of Cloud Storage's JSON API as staging and driver output need, with pages of two. */
final class CloudStorage {
    private static final Pattern PATH = Pattern.compile("(?:/upload|/download)?/storage/v1/b/([^/]+)/o(?:/(.+))?");

    /** By {@code gs://} URI. */
    final NavigableMap<String, byte[]> objects = new ConcurrentSkipListMap<>();

    byte[] serve(HttpExchange call, Map<String, String> query, byte[] body) {
        Matcher path = PATH.matcher(call.getRequestURI().getPath());
        Refusal.unless(
                path.matches() && path.group(1).matches("staging|output"), 404, "The specified bucket does not exist.");
        String bucket = "gs://" + path.group(1) + "/";
        if (call.getRequestMethod().equals("POST")) {
            objects.put(bucket + query.get("name"), body);
            return "{}".getBytes(UTF_8);
        } else if (path.group(2) == null) {
            List<Map<String, String>> page =
                    objects.tailMap(bucket + query.getOrDefault("pageToken", ""), false).entrySet().stream()
                            .filter(object -> object.getKey().startsWith(bucket + query.get("prefix")))
                            .limit(2)
                            .map(object -> Map.of(
                                    "name",
                                    object.getKey().substring(bucket.length()),
                                    "size",
                                    String.valueOf(object.getValue().length)))
                            .toList();
            return Json.write(
                            page.size() < 2
                                    ? Map.of("items", page)
                                    : Map.of(
                                            "items",
                                            page,
                                            "nextPageToken",
                                            page.get(1).get("name")))
                    .getBytes(UTF_8);
        }
        byte[] content = read(bucket + path.group(2));
        if (call.getRequestMethod().equals("DELETE")) {
            objects.remove(bucket + path.group(2));
            return new byte[0];
        } else if (!call.getRequestHeaders().containsKey("Range")) {
            return content;
        }
        String[] range = call.getRequestHeaders().getFirst("Range").split("[=-]");
        return Arrays.copyOfRange(content, Integer.parseInt(range[1]), Integer.parseInt(range[2]) + 1);
    }

    byte[] read(String uri) {
        return Optional.ofNullable(objects.get(uri)).orElseThrow(() -> new Refusal(404, "No such object: " + uri));
    }

    /** In pieces so small that lines span them. */
    void writeOutput(String uri, byte[] all) {
        for (int start = 0; start < all.length; start += 500) {
            objects.put(
                    "%s.%09d".formatted(uri, start / 500),
                    Arrays.copyOfRange(all, start, Math.min(all.length, start + 500)));
        }
    }
}
