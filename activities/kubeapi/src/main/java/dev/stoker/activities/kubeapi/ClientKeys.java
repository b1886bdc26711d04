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

/** The client takes any key under "BEGIN PRIVATE KEY" for RSA, which fails for the EC keys that OpenSSL writes so. */
final class ClientKeys {
    private static final Pattern PKCS8 = Pattern.compile("-----BEGIN PRIVATE KEY-----([^-]+)-----");

    private ClientKeys() {}

    static boolean isEllipticPkcs8(Config config) {
        try {
            String data = config.getClientKeyData();
            String file = config.getClientKeyFile();
            String pem = data == null
                    ? (file == null ? "" : Files.readString(Path.of(file)))
                    : data.contains("-----")
                            ? data
                            : new String(Base64.getMimeDecoder().decode(data), UTF_8);
            Matcher key = PKCS8.matcher(pem);
            return key.find()
                    && KeyFactory.getInstance("EC")
                                    .generatePrivate(new PKCS8EncodedKeySpec(
                                            Base64.getMimeDecoder().decode(key.group(1))))
                            != null;
        } catch (IOException | GeneralSecurityException | IllegalArgumentException e) {
            return false;
        }
    }
}
