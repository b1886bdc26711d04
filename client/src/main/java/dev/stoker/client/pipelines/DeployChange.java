package dev.stoker.client.pipelines;

import java.util.List;

/**
 * What a deploy does to one pipeline. The components' names are those of {@code stoker deploy --json}.
 *
 * @param version the one that it then has, or for an undeploy the one that it had
 * @param notes what might surprise whoever deploys, such as a change of namespace or a pause that is kept
 */
public record DeployChange(String name, Action action, String version, List<String> notes) {
    public enum Action {
        Create,
        Update,
        Unchanged,
        Undeploy
    }
}
