package dev.stoker.runners.kubernetes.pods;

import static java.util.Objects.requireNonNullElse;

import io.fabric8.kubernetes.api.model.Container;
import io.fabric8.kubernetes.api.model.ContainerBuilder;
import io.fabric8.kubernetes.api.model.Pod;
import io.fabric8.kubernetes.api.model.VolumeMountBuilder;
import java.nio.file.Path;
import java.util.List;

/**
 * Gives Spark the two folders that it writes to, /tmp and its working folder, in a pod whose root is read-only. A pod
 * with neither Spark's user nor its group gets the working folder, since only those may write to the official images'.
 */
final class ReadOnlyRoot {
    private static final String WORK = "/stoker/work";
    /** The working folder of the official images. */
    private static final String DEFAULT_WORK = "/opt/spark/work-dir";

    /** Images keep a job's files in their working folder, so the new one links to all that the old one holds. */
    private static final String LINK = """
            for file in "${PWD%/}"/* "${PWD%/}"/.[!.]*; do [ ! -e "$file" ] || ln -s "$file" /stoker/work/; done
            """;

    private ReadOnlyRoot() {}

    /** For a pod that has had its patch. A folder that is on a volume already is left as it is. */
    static Pod allowFor(Pod pod, PodIds ids) {
        pod.getSpec().getContainers().stream()
                .filter(container -> container.getName().equals(Containers.NAME))
                .forEach(main -> addFolders(pod, main, ids));
        return pod;
    }

    private static void addFolders(Pod pod, Container main, PodIds ids) {
        boolean readOnly = main.getSecurityContext() != null
                && Boolean.TRUE.equals(main.getSecurityContext().getReadOnlyRootFilesystem());
        if (!readOnly && ids.equals(PodIds.SPARK)) {
            return;
        }
        if (readOnly && !isMounted(main, "/tmp")) {
            mount(pod, main, "stoker-tmp", "/tmp");
        }
        if (!isMounted(main, requireNonNullElse(main.getWorkingDir(), DEFAULT_WORK))) {
            mount(pod, main, "stoker-work", WORK);
            pod.getSpec()
                    .getInitContainers()
                    .add(new ContainerBuilder()
                            .withName("stoker-work")
                            .withImage(main.getImage())
                            .withImagePullPolicy(main.getImagePullPolicy())
                            .withCommand(Containers.literal(List.of("sh", "-e", "-c", LINK)))
                            .withWorkingDir(main.getWorkingDir())
                            .withResources(main.getResources())
                            .withSecurityContext(main.getSecurityContext())
                            .withVolumeMounts(main.getVolumeMounts())
                            .build());
            main.setWorkingDir(WORK);
        }
    }

    private static boolean isMounted(Container main, String folder) {
        return main.getVolumeMounts().stream()
                .anyMatch(
                        mount -> mount.getMountPath() != null && Path.of(folder).startsWith(mount.getMountPath()));
    }

    private static void mount(Pod pod, Container main, String name, String path) {
        pod.getSpec().getVolumes().add(Mounts.emptyDir(name, null));
        main.getVolumeMounts()
                .add(new VolumeMountBuilder().withName(name).withMountPath(path).build());
    }
}
