package dev.stoker.runners.sagemaker;

import static org.assertj.core.api.Assertions.assertThatCode;

import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The SDK loads these by name, and the worker's copies do not fit the plug-in's own SDK. */
class LoginModulesTest {
    @ParameterizedTest
    @ValueSource(
            strings = {
                "sso.auth.SsoProfileCredentialsProviderFactory",
                "ssooidc.SsoOidcProfileTokenProviderFactory",
                "signin.auth.LoginProfileCredentialsProviderFactory"
            })
    void thePluginHasWhatALoginProfileNeeds(String factory) {
        assertThatCode(() -> Class.forName("software.amazon.awssdk.services." + factory))
                .doesNotThrowAnyException();
    }
}
