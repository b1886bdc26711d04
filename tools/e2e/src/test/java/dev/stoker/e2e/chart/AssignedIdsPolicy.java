package dev.stoker.e2e.chart;

import dev.stoker.e2e.rig.Processes;
import dev.stoker.e2e.rig.Space;

/** Like OpenShift's default policy: it gives a pod a user and an fsGroup from a range, and refuses one that names others. */
record AssignedIdsPolicy(Space home, Space jobs) implements AutoCloseable {
    static final long FIRST = 1_000_660_000;

    private static final String OBJECTS = """
            apiVersion: admissionregistration.k8s.io/v1
            kind: MutatingAdmissionPolicy
            metadata: {name: NAME}
            spec:
              matchConstraints: PODS
              reinvocationPolicy: Never
              mutations:
                - patchType: ApplyConfiguration
                  applyConfiguration:
                    expression: >-
                      Object{spec: Object.spec{securityContext: Object.spec.securityContext{
                        runAsUser: object.spec.?securityContext.?runAsUser.orValue(FIRST),
                        fsGroup: object.spec.?securityContext.?fsGroup.orValue(FIRST)}}}
            ---
            apiVersion: admissionregistration.k8s.io/v1
            kind: MutatingAdmissionPolicyBinding
            metadata: {name: NAME}
            spec: {policyName: NAME}
            ---
            apiVersion: admissionregistration.k8s.io/v1
            kind: ValidatingAdmissionPolicy
            metadata: {name: NAME}
            spec:
              matchConstraints: PODS
              validations:
                - message: ids must be in the namespace's range
                  expression: >-
                    ([object.spec.securityContext.runAsUser, object.spec.securityContext.fsGroup]
                      + (object.spec.containers + object.spec.?initContainers.orValue([]))
                        .map(each, each.?securityContext.?runAsUser.orValue(FIRST)))
                    .all(id, id >= FIRST && id < FIRST + 10000)
            ---
            apiVersion: admissionregistration.k8s.io/v1
            kind: ValidatingAdmissionPolicyBinding
            metadata: {name: NAME}
            spec: {policyName: NAME, validationActions: [Deny]}
            """;
    private static final String PODS = "{resourceRules: [{apiGroups: [''], apiVersions: [v1], operations: [CREATE],"
            + " resources: [pods]}], namespaceSelector: {matchExpressions: [{key: kubernetes.io/metadata.name,"
            + " operator: In, values: [%s, %s]}]}}";

    void enforce() {
        Kubectl.run(home, "apply", "--filename", file()).ok();
        Processes.eventually("assigned ids", () -> dryRun("{}").contains("\"fsGroup\": " + FIRST));
        Processes.eventually(
                "refused ids", () -> dryRun("{\"runAsUser\": 185}").contains("must be in the namespace's range"));
    }

    private String dryRun(String context) {
        String overrides = "--overrides={\"spec\": {\"securityContext\": " + context + "}}";
        var result = Kubectl.run(jobs, "run", "trial", "--image=none", "--dry-run=server", "--output=json", overrides);
        return result.out() + result.err();
    }

    private String file() {
        return Processes.write(
                Processes.folder("policy").resolve("policy.yaml"),
                OBJECTS.replace("PODS", PODS.formatted(home.name, jobs.name))
                        .replace("NAME", home.name)
                        .replace("FIRST", String.valueOf(FIRST)));
    }

    @Override
    public void close() {
        Kubectl.run(home, "delete", "--ignore-not-found", "--filename", file()).ok();
    }
}
