package dev.stoker.runners.kubernetes.artifacts;

import dev.stoker.definitions.BadValue;
import dev.stoker.definitions.Texts;
import dev.stoker.runners.kubernetes.pods.Helpers;
import java.net.URI;
import java.net.URISyntaxException;
import java.util.Map;
import java.util.Optional;

/**
 * What an operator tells a worker about moving artifacts to and from pods.
 *
 * @param direct whether pods reach an S3 store themselves
 * @param endpoint that store's server as pods see it, if it is not as the worker does
 */
public record HelperSettings(Optional<String> image, boolean direct, Optional<URI> endpoint) {
    public static final String ENDPOINT = "STOKER_POD_S3_ENDPOINT";
    public static final HelperSettings DEFAULT = new HelperSettings(Optional.empty(), true, Optional.empty());

    /** Throws {@link BadValue}, naming the variable that is wrong. */
    public static HelperSettings fromEnvironment(Map<String, String> env) {
        Optional<String> image =
                Optional.ofNullable(env.get(Helpers.IMAGE_SETTING)).filter(name -> !name.isBlank());
        String endpoint = env.getOrDefault(ENDPOINT, "");
        if (endpoint.isEmpty() || endpoint.equals("none")) {
            return new HelperSettings(image, endpoint.isEmpty(), Optional.empty());
        }
        return new HelperSettings(image, true, Optional.of(url(endpoint)));
    }

    private static URI url(String text) {
        BadValue wrong =
                new BadValue(Texts.quote(text) + " is not an http:// or https:// address, or none").at(ENDPOINT);
        try {
            URI url = new URI(text);
            if (url.getHost() == null || !text.matches("https?://[^?#@]*")) {
                throw wrong;
            }
            return url;
        } catch (URISyntaxException e) {
            throw wrong;
        }
    }
}
