package dev.stoker.activities.transfer;

import java.io.IOException;
import java.io.InputStream;
import java.io.InterruptedIOException;
import java.net.HttpURLConnection;
import java.net.URI;
import java.nio.charset.StandardCharsets;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Makes a few requests to signed URLs side by side, tries each again if that may help, and gives the results in order. */
final class PartRequests<T> implements AutoCloseable {
    /** What the parts that are in memory at once may add up to. */
    static final int MEMORY = 48 << 20;

    private static final int TRIES = 3;
    private static final int CONNECT_MILLIS = 10_000;
    private static final int READ_MILLIS = 60_000;
    private static final Pattern CODE = Pattern.compile("<Code>(\\w{1,80})</Code>");
    private static final Pattern PASSES = Pattern.compile(
            "(?i)expired|RequestTimeout|IncompleteBody|NoSuchUpload|OperationAborted|TokenRefreshRequired");

    interface Request<T> {
        T on(HttpURLConnection connection) throws IOException;
    }

    private final Deque<Future<T>> open = new ArrayDeque<>();
    private final ExecutorService threads = Executors.newCachedThreadPool(work -> {
        Thread thread = new Thread(work, "part");
        thread.setDaemon(true);
        return thread;
    });

    void start(String url, Request<T> request) {
        Callable<T> work = () -> withRetries(URI.create(url), request);
        open.add(threads.submit(work));
    }

    int count() {
        return open.size();
    }

    /** Waits for the oldest request. */
    T next() throws IOException {
        try {
            return open.remove().get();
        } catch (ExecutionException e) {
            if (e.getCause() instanceof IOException) {
                throw (IOException) e.getCause();
            }
            throw new HelperFailure(HelperFailure.Kind.PASSING, "a request to the bucket failed: " + withoutUrls(e));
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            throw new InterruptedIOException();
        }
    }

    private T withRetries(URI url, Request<T> request) throws IOException, InterruptedException {
        for (int tried = 1; ; tried++) {
            try {
                return once(url, request);
            } catch (HelperFailure e) {
                if (e.kind() != HelperFailure.Kind.PASSING || tried == TRIES) {
                    throw e;
                }
                Thread.sleep(100L << tried);
            }
        }
    }

    private T once(URI url, Request<T> request) throws IOException {
        HttpURLConnection connection = (HttpURLConnection) url.toURL().openConnection();
        connection.setConnectTimeout(CONNECT_MILLIS);
        connection.setReadTimeout(READ_MILLIS);
        connection.setInstanceFollowRedirects(false);
        try {
            return request.on(connection);
        } catch (HelperFailure | DamagedPack e) {
            connection.disconnect();
            throw e;
        } catch (IOException e) {
            connection.disconnect();

            throw new HelperFailure(
                    HelperFailure.Kind.PASSING,
                    "its pod cannot reach the bucket at " + url.getAuthority() + " (" + withoutUrls(e) + ")");
        }
    }

    private static String withoutUrls(Exception failure) {
        return failure.toString().replaceAll("\\S+://\\S+|\\bjava\\.[a-z.]+", "");
    }

    /** The failure that an answer which is not a success stands for. */
    static HelperFailure refusal(HttpURLConnection connection) throws IOException {
        int status = connection.getResponseCode();
        StringBuilder body = new StringBuilder();
        try (InputStream in = connection.getErrorStream()) {
            byte[] piece = new byte[1024];
            int count = in == null ? -1 : in.read(piece);
            while (in != null && count > 0 && body.length() < piece.length) {
                body.append(new String(piece, 0, count, StandardCharsets.ISO_8859_1));
                count = in.read(piece);
            }
        }
        Matcher code = CODE.matcher(body);
        boolean passes = status >= 500
                || status == 408
                || status == 429
                || PASSES.matcher(body).find();
        return new HelperFailure(
                passes ? HelperFailure.Kind.PASSING : HelperFailure.Kind.REFUSED,
                "the bucket at " + connection.getURL().getAuthority() + " answered its pod with " + status
                        + (code.find() ? " " + code.group(1) : ""));
    }

    @Override
    public void close() {
        threads.shutdownNow();
    }
}
