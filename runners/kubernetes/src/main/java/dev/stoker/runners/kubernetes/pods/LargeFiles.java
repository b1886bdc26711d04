package dev.stoker.runners.kubernetes.pods;

import dev.stoker.definitions.Texts;
import dev.stoker.definitions.model.Bootstrap;
import dev.stoker.definitions.model.Locations;
import dev.stoker.definitions.model.Task;
import dev.stoker.definitions.run.Role;
import dev.stoker.workflows.state.AttemptSpec;
import io.fabric8.kubernetes.api.model.Container;
import io.fabric8.kubernetes.api.model.ContainerBuilder;
import io.fabric8.kubernetes.api.model.Pod;
import io.fabric8.kubernetes.api.model.VolumeMount;
import io.fabric8.kubernetes.api.model.VolumeMountBuilder;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;

/**
 * How files too large for a ConfigMap reach a pod: an init container of the step's own image waits while a worker
 * uploads them through the API server. So the pod needs no route to the store, and no rights to it.
 */
public final class LargeFiles {
    public static final String CONTAINER = "stoker-files";
    /** The folder that files are uploaded to, by their hashes. An upload is complete once NAME.done exists. */
    public static final String INBOX = "/stoker/inbox";

    static final String SMALL = "/stoker/small";

    private static final String SCRIPT = """
            trap 'exit 143' TERM
            for file in /stoker/small/* /stoker/small/.[!.]*; do [ ! -e "$file" ] || cp -RL "$file" /stoker/files/; done
            while [ $# -gt 0 ]; do
              until [ -e "/stoker/inbox/$1.done" ]; do sleep 1; done
              mkdir -p "/stoker/files/$3"
              mv "/stoker/inbox/$1" "/stoker/files/$3$2"
              chmod 555 "/stoker/files/$3$2"
              shift 3
            done
            """;

    private LargeFiles() {}

    /** The large files that a pod of this role needs. Executors get those in Spark's own lists from the driver. */
    public static List<AttemptSpec.ShippedFile> of(AttemptSpec spec, Role role) {
        return spec.files().entrySet().stream()
                .filter(file -> role != Role.EXECUTOR || isForExecutors(spec.task(), file.getKey()))
                .map(Map.Entry::getValue)
                .filter(AttemptSpec.ShippedFile::large)
                .distinct()
                .toList();
    }

    private static boolean isForExecutors(Task task, String file) {
        Bootstrap bootstrap = task.kind().usesSpark() ? task.requireSpark().bootstrap() : null;
        return task.files().contains(file)
                || (bootstrap != null && bootstrap.locations().contains(file));
    }

    public static String inboxName(AttemptSpec.ShippedFile file) {
        return Texts.hash(file.path(), 16);
    }

    /** For a pod whose container is otherwise finished, and has its small files at {@link #SMALL}. */
    static void add(Pod pod, List<AttemptSpec.ShippedFile> files) {
        Container main = pod.getSpec().getContainers().get(0);
        List<VolumeMount> mounts = new ArrayList<>(main.getVolumeMounts().stream()
                .filter(mount -> mount.getMountPath().equals(SMALL))
                .toList());
        main.getVolumeMounts().removeAll(mounts);
        mounts.add(Mounts.mount(pod, Mounts.emptyDir("stoker-large", null), Mounts.FILES));
        pod.getSpec().getVolumes().add(Mounts.emptyDir("stoker-inbox", null));
        mounts.add(new VolumeMountBuilder()
                .withName("stoker-inbox")
                .withMountPath(INBOX)
                .build());
        List<String> command = new ArrayList<>(List.of("sh", "-e", "-c", SCRIPT, CONTAINER));
        for (AttemptSpec.ShippedFile file : files) {
            String path = Locations.staged(file.path());
            int nameStart = path.lastIndexOf('/') + 1;
            command.addAll(List.of(inboxName(file), path.substring(nameStart), path.substring(0, nameStart)));
        }
        pod.getSpec()
                .getInitContainers()
                .add(new ContainerBuilder()
                        .withName(CONTAINER)
                        .withImage(main.getImage())
                        .withImagePullPolicy(main.getImagePullPolicy())
                        .withCommand(Containers.literal(command))
                        .withResources(main.getResources())
                        .withSecurityContext(main.getSecurityContext())
                        .withVolumeMounts(mounts)
                        .build());
    }
}
