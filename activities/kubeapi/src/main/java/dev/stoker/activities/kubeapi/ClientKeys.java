package dev.stoker.activities.kubeapi;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.fabric8.kubernetes.client.Config;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.GeneralSecurityException;
import java.security.KeyFactory;
import java.security.spec.PKCS8EncodedKeySpec;
import java.util.Base64;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** fabric8 takes any key under "BEGIN PRIVATE KEY" for RSA, which fails for the EC keys that OpenSSL writes in that form. */
final class ClientKeys {
    private static final Pattern PKCS8 = Pattern.compile("-----BEGIN PRIVATE KEY-----([^-]+)-----");

    private ClientKeys() {}

    static boolean isEllipticPkcs8(Config config) {
        try {
            Matcher key = PKCS8.matcher(pem(config));
            if (!key.find()) {
                return false;
            }
            byte[] encoded = Base64.getMimeDecoder().decode(key.group(1));
            // This throws for a key of any other algorithm.
            KeyFactory.getInstance("EC").generatePrivate(new PKCS8EncodedKeySpec(encoded));
            return true;
        } catch (IOException | GeneralSecurityException | IllegalArgumentException e) {
            return false;
        }
    }

    /** The key may be in a file, inline as PEM, or inline as PEM in Base64. The result is empty if there is no key. */
    private static String pem(Config config) throws IOException {
        String data = config.getClientKeyData();
        if (data != null) {
            return data.contains("-----")
                    ? data
                    : new String(Base64.getMimeDecoder().decode(data), UTF_8);
        }
        String file = config.getClientKeyFile();
        return file == null ? "" : Files.readString(Path.of(file));
    }
}
