package dev.stoker.activities.store;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.sun.net.httpserver.HttpExchange;
import com.sun.net.httpserver.HttpServer;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CopyOnWriteArrayList;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** A bucket is reached with what the AWS CLI's logins leave behind. The SDK reads {@code HOME}, so it gets a JVM of its own. */
class LoginProfilesTest {
    private final List<String> signatures = new CopyOnWriteArrayList<>();
    private HttpServer amazon;

    @TempDir
    Path home;

    /** The other JVM. */
    public static final class ListBucket {
        private ListBucket() {}

        public static void main(String[] args) throws IOException {
            try (S3Remote remote = new S3Remote("s3://bucket", System.getenv())) {
                System.out.println(remote.list("runs/"));
            }
        }
    }

    @BeforeEach
    void startAmazon() throws IOException {
        amazon = HttpServer.create(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0), 0);
        amazon.createContext("/federation/credentials", exchange -> answer(exchange, """
            {"roleCredentials": {"accessKeyId": "FROMSSO", "secretAccessKey": "dummy", "sessionToken": "dummy",
              "expiration": 32503680000000}}
            """));
        amazon.createContext("/bucket", exchange -> {
            signatures.add(exchange.getRequestHeaders().getFirst("Authorization"));
            answer(exchange, "<ListBucketResult><IsTruncated>false</IsTruncated></ListBucketResult>");
        });
        amazon.start();
    }

    @AfterEach
    void stopAmazon() {
        amazon.stop(0);
    }

    private static void answer(HttpExchange exchange, String body) throws IOException {
        try (exchange) {
            exchange.sendResponseHeaders(200, 0);
            exchange.getResponseBody().write(body.getBytes(UTF_8));
        }
    }

    @Test
    void aProfileOfSsoLogin() throws Exception {
        write("config", """
            [default]
            sso_session = work
            sso_account_id = 123456789012
            sso_role_name = data
            [sso-session work]
            sso_region = us-east-1
            sso_start_url = http://127.0.0.1/start
            """);
        write("sso/cache/" + digest("SHA-1", "work") + ".json", """
            {"accessToken": "dummy", "expiresAt": "3000-01-01T00:00:00Z"}
            """);

        assertListsWithTheKey("FROMSSO");
    }

    @Test
    void aProfileOfLogin() throws Exception {
        String session = "arn:aws:iam::123456789012:user/ana";
        write("config", "[default]\nregion = us-east-1\nlogin_session = " + session + "\n");
        write("login/cache/" + digest("SHA-256", session) + ".json", """
            {"accessToken": {"accessKeyId": "FROMLOGIN", "secretAccessKey": "dummy", "sessionToken": "dummy",
              "accountId": "123456789012", "expiresAt": "3000-01-01T00:00:00Z"},
             "tokenType": "dummy", "clientId": "dummy", "refreshToken": "dummy", "idToken": "dummy", "dpopKey": "dummy"}
            """);

        assertListsWithTheKey("FROMLOGIN");
    }

    private void write(String name, String text) throws IOException {
        Path file = home.resolve(".aws").resolve(name);
        Files.createDirectories(file.getParent());
        Files.writeString(file, text);
    }

    private static String digest(String algorithm, String text) throws NoSuchAlgorithmException {
        return HexFormat.of().formatHex(MessageDigest.getInstance(algorithm).digest(text.getBytes(UTF_8)));
    }

    private void assertListsWithTheKey(String key) throws IOException, InterruptedException {
        ProcessBuilder java = new ProcessBuilder(
                        Path.of(System.getProperty("java.home"), "bin", "java").toString(),
                        "-XX:TieredStopAtLevel=1",
                        "-Duser.home=" + home,
                        "-classpath",
                        System.getProperty("java.class.path"),
                        ListBucket.class.getName())
                .redirectErrorStream(true);
        java.environment().clear();
        java.environment()
                .putAll(Map.of(
                        "HOME",
                        home.toString(),
                        "AWS_ENDPOINT_URL",
                        "http://127.0.0.1:" + amazon.getAddress().getPort(),
                        "AWS_EC2_METADATA_DISABLED",
                        "true"));
        Process process = java.start();
        String output = new String(process.getInputStream().readAllBytes(), UTF_8);

        assertThat(process.waitFor()).as(output).isZero();
        assertThat(signatures).singleElement().asString().contains("Credential=" + key + "/");
    }
}
