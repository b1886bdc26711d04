package dev.stoker.activities.kubeapi;

import dev.stoker.definitions.Texts;
import io.fabric8.kubernetes.api.model.NamedContext;
import io.fabric8.kubernetes.client.Config;
import io.fabric8.kubernetes.client.internal.KubeConfigUtils;
import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * A client configuration that is read from a given environment, and read from it again when a token must be refreshed.
 *
 * <p>fabric8's {@link Config#autoConfigure} can take its files only from the process's own environment or a system
 * property, so two clients in one JVM could not use different kubeconfigs. This follows the same order: the kubeconfig
 * files if there are any, and otherwise the pod's service account. fabric8 still takes its own overrides, such as
 * {@code HTTPS_PROXY}, from the process, and an exec plug-in inherits the process's environment.
 */
final class ReloadingConfig extends Config {
    static final String SERVICE_HOST = "KUBERNETES_SERVICE_HOST";

    private static final Logger LOG = LoggerFactory.getLogger(ReloadingConfig.class);

    private final Map<String, String> env;
    private final @Nullable Path kubeconfig;

    /** A {@code kubeconfig} takes the place of {@code KUBECONFIG}, and a {@code context} that of the current one. */
    ReloadingConfig(Map<String, String> env, @Nullable Path kubeconfig, @Nullable String context) {
        super(false);
        this.env = env;
        this.kubeconfig = kubeconfig;
        List<File> files = kubeconfigFiles();
        if (files.isEmpty()) {
            useServiceAccount();
        } else {
            KubeConfigUtils.merge(
                    this,
                    context,
                    files.stream()
                            .map(KubeConfigUtils::parseConfig)
                            .toArray(io.fabric8.kubernetes.api.model.Config[]::new));
        }
        configFromSysPropsOrEnvVars(this);
    }

    /**
     * fabric8 calls this once a minute and after a 401, and takes the token of the result. Reading everything again runs
     * an exec plug-in again, and picks up a token that was rotated on disk.
     */
    @Override
    public Config refresh() {
        NamedContext context = getCurrentContext();
        return new ReloadingConfig(env, kubeconfig, context == null ? null : context.getName());
    }

    /** Files that are missing or empty are skipped, as kubectl skips them. */
    private List<File> kubeconfigFiles() {
        String names = kubeconfig != null ? kubeconfig.toString() : env.get("KUBECONFIG");
        if (names == null) {
            names = home().resolve(".kube/config").toString();
        }
        return Stream.of(names.split(File.pathSeparator))
                .map(File::new)
                .filter(file -> file.isFile() && file.canRead() && file.length() > 0)
                .toList();
    }

    private Path home() {
        String home = env.getOrDefault("HOME", "");
        return Path.of(new File(home).isDirectory() ? home : System.getProperty("user.home", "."));
    }

    /** The variables that move the account's three files are those that fabric8 itself honours. */
    private void useServiceAccount() {
        String host = env.get(SERVICE_HOST);
        String port = env.get("KUBERNETES_SERVICE_PORT");
        if (host != null && port != null) {
            boolean isIpv6 = host.contains(":");
            setMasterUrl("https://" + (isIpv6 ? "[" + host + "]" : host) + ":" + port);
        }
        String authority = env.getOrDefault("KUBERNETES_CERTS_CA_FILE", KUBERNETES_SERVICE_ACCOUNT_CA_CRT_PATH);
        if (new File(authority).isFile()) {
            setCaCertFile(authority);
        }
        read(env.getOrDefault("KUBERNETES_AUTH_SERVICEACCOUNT_TOKEN", KUBERNETES_SERVICE_ACCOUNT_TOKEN_PATH))
                .ifPresent(this::setAutoOAuthToken);
        read(env.getOrDefault("KUBENAMESPACE", KUBERNETES_NAMESPACE_PATH)).ifPresent(this::setNamespace);
    }

    private static Optional<String> read(String file) {
        try {
            return Optional.of(Files.readString(Path.of(file)).strip());
        } catch (IOException e) {
            LOG.debug("the service account's {} is not used: {}", file, Texts.reason(e));
            return Optional.empty();
        }
    }
}
