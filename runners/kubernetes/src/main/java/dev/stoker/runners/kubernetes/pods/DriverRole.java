package dev.stoker.runners.kubernetes.pods;

import static java.util.stream.Collectors.joining;

import io.fabric8.kubernetes.api.model.HasMetadata;
import io.fabric8.kubernetes.api.model.ObjectMeta;
import io.fabric8.kubernetes.api.model.ObjectMetaBuilder;
import io.fabric8.kubernetes.api.model.ServiceAccountBuilder;
import io.fabric8.kubernetes.api.model.rbac.PolicyRule;
import io.fabric8.kubernetes.api.model.rbac.PolicyRuleBuilder;
import io.fabric8.kubernetes.api.model.rbac.RoleBindingBuilder;
import io.fabric8.kubernetes.api.model.rbac.RoleBuilder;
import java.util.List;

/** The service account with which Spark drivers make their executors. */
public final class DriverRole {
    public static final String ACCOUNT = "stoker-driver";
    /** The verbs on pods that a driver cannot work without. */
    public static final List<String> NEEDED = List.of("create", "get", "list", "watch");

    private DriverRole() {}

    /** Its rights beyond {@link #NEEDED} are for scaling down, and for the settings that {@code conf} can turn on. */
    public static List<HasMetadata> objects(String namespace, String account) {
        ObjectMeta meta = new ObjectMetaBuilder()
                .withName(account)
                .withNamespace(namespace)
                .addToLabels("app.kubernetes.io/part-of", "stoker")
                .build();
        ObjectMeta ofRole = meta.edit()
                .withName(account.equals(ACCOUNT) ? ACCOUNT : ACCOUNT + "-" + account)
                .build();
        return List.of(
                new ServiceAccountBuilder().withMetadata(meta).build(),
                new RoleBuilder()
                        .withMetadata(ofRole)
                        .addToRules(
                                rule("pods", "create", "get", "list", "watch", "patch", "delete", "deletecollection"))
                        .addToRules(rule("configmaps", "create", "deletecollection"))
                        .addToRules(rule("persistentvolumeclaims", "create", "list", "deletecollection"))
                        .build(),
                new RoleBindingBuilder()
                        .withMetadata(ofRole)
                        .withNewRoleRef("rbac.authorization.k8s.io", "Role", ofRole.getName())
                        .addNewSubject(null, "ServiceAccount", account, namespace)
                        .build());
    }

    public static String yaml(List<HasMetadata> objects) {
        return objects.stream().map(Patches.SERIALIZATION::asYaml).collect(joining());
    }

    public static String command(String namespace, String account) {
        return "stoker setup --namespace " + namespace
                + (account.equals(ACCOUNT) ? "" : " --service-account " + account) + " --apply";
    }

    private static PolicyRule rule(String resource, String... verbs) {
        return new PolicyRuleBuilder()
                .withApiGroups("")
                .withResources(resource)
                .withVerbs(verbs)
                .build();
    }
}
