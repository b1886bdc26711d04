package dev.stoker.activities.temporal;

import com.google.common.base.Suppliers;
import dev.stoker.activities.Refused;
import dev.stoker.definitions.Json;
import dev.stoker.definitions.model.Notify;
import dev.stoker.workflows.NoticeActivities;
import dev.stoker.workflows.api.Notice;
import dev.stoker.workflows.state.RunRef;
import io.temporal.activity.Activity;
import io.temporal.failure.ApplicationFailure;
import java.io.IOException;
import java.io.InputStream;
import java.net.URI;
import java.net.URISyntaxException;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.time.Duration;
import java.util.List;
import java.util.Locale;
import java.util.function.Supplier;

/** Posts notices to the hosts that the operator allows. A URL is a secret, so no message has more of it than its host. */
public final class NoticeActivitiesImpl implements NoticeActivities {
    public static final String HOSTS = "STOKER_NOTIFY_HOSTS";
    private static final Duration TIMEOUT = Duration.ofSeconds(10);

    private final Runners runners;
    private final List<String> hosts;
    /** It follows no redirect, because one could lead to a host that is not allowed. */
    private final Supplier<HttpClient> http = Suppliers.memoize(() -> HttpClient.newBuilder()
            .version(HttpClient.Version.HTTP_1_1)
            .connectTimeout(TIMEOUT)
            .build());

    /** Each of {@code hosts} is a name, {@code *.} and a domain, or either with a port. */
    public NoticeActivitiesImpl(Runners runners, List<String> hosts) {
        this.runners = runners;
        this.hosts = hosts;
    }

    @Override
    public void send(RunRef run, Notify webhook, Notice notice) {
        try {
            post(requireAllowed(runners.named(run.on()).secret(run, webhook.secret(), webhook.key())), notice);
        } catch (Refused e) {
            throw ApplicationFailure.newNonRetryableFailure(e.getMessage(), "Refused");
        }
    }

    private URI requireAllowed(String url) {
        URI address;
        try {
            address = new URI(url.strip());
        } catch (URISyntaxException e) {
            throw new Refused("its value is not a URL");
        }
        if (address.getHost() == null
                || address.getPort() > 65_535
                || !List.of("http", "https").contains(String.valueOf(address.getScheme()))) {
            throw new Refused("its value is not an http or https URL");
        }
        String host = address.getHost().toLowerCase(Locale.ROOT);
        int defaultPort = address.getScheme().equals("https") ? 443 : 80;
        int port = address.getPort() >= 0 ? address.getPort() : defaultPort;
        if (hosts.stream().noneMatch(rule -> matches(rule, host) || matches(rule, host + ":" + port))) {
            throw new Refused("the host " + host + " is not among the worker's " + HOSTS);
        }
        return address;
    }

    private static boolean matches(String rule, String host) {
        return rule.startsWith("*.") ? host.endsWith(rule.substring(1)) : host.equals(rule);
    }

    private void post(URI address, Notice notice) {
        HttpRequest request = HttpRequest.newBuilder(address)
                .timeout(TIMEOUT)
                .header("Content-Type", "application/json")
                .header(
                        "Idempotency-Key",
                        Activity.getExecutionContext().getInfo().getActivityId())
                .POST(HttpRequest.BodyPublishers.ofString(Json.write(notice)))
                .build();
        int code;
        try {
            HttpResponse<InputStream> response = http.get().send(request, HttpResponse.BodyHandlers.ofInputStream());
            response.body().close();
            code = response.statusCode();
        } catch (IOException e) {
            throw ApplicationFailure.newFailure(
                    address.getHost() + " could not be reached (" + e.getClass().getSimpleName() + ")", "Unreachable");
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            throw ApplicationFailure.newFailure("its worker is stopping", "Unreachable");
        }
        if (code >= 500 || code == 429 || code == 408) {
            throw ApplicationFailure.newFailure(address.getHost() + " answered " + code, "Unreachable");
        } else if (code >= 300) {
            throw new Refused(address.getHost() + " answered " + code);
        }
    }
}
