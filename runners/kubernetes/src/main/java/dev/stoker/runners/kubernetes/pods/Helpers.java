package dev.stoker.runners.kubernetes.pods;

import dev.stoker.activities.transfer.HelperJar;
import dev.stoker.activities.transfer.HelperMain;
import dev.stoker.definitions.Texts;
import dev.stoker.definitions.run.Role;
import dev.stoker.workflows.state.AttemptSpec;
import dev.stoker.workflows.state.RunRef;
import io.fabric8.kubernetes.api.model.ConfigMap;
import io.fabric8.kubernetes.api.model.Container;
import io.fabric8.kubernetes.api.model.ContainerBuilder;
import io.fabric8.kubernetes.api.model.Pod;
import io.fabric8.kubernetes.api.model.VolumeMount;
import io.fabric8.kubernetes.api.model.VolumeMountBuilder;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;

/**
 * Gives the pod of a step with inputs or artifacts its helpers, which a worker drives through the API server. An init
 * container holds the step back until its inputs are there. It also runs for a step with none, so that an image which
 * cannot run the helper fails before the job and not after it. A second container keeps the artifacts until they are saved.
 */
public final class Helpers {
    public static final String BEFORE = "stoker-inputs";
    public static final String BESIDE = "stoker-artifacts";
    public static final String DEFAULT_IMAGE = "eclipse-temurin:17-jre";
    public static final String IMAGE_SETTING = "STOKER_HELPER_IMAGE";

    private static final String ROOT = "/stoker";
    /** In a pod with artifacts, it holds the file of outputs and a driver's event log. */
    static final String OUTPUT_FOLDER = ROOT + "/" + HelperMain.OUTPUT_FOLDER;

    private static final String SHARED = "stoker-shared-";
    static final String INPUTS_VOLUME = SHARED + HelperMain.INPUTS;

    private static final String PROGRAM = "program";
    private static final AttemptSpec.ShippedFile JAR =
            new AttemptSpec.ShippedFile("helper.jar", Texts.hash(HelperJar.bytes()), false);

    private Helpers() {}

    public static ConfigMap program(Labels labels, RunRef run) {
        return Mounts.file(labels, run, JAR, HelperJar.bytes());
    }

    /** What a worker runs in a helper's container. */
    public static List<String> serving() {
        return java(HelperMain.SERVE, "-Xmx96m", "-Xmn8m");
    }

    private static List<String> waiting(String command) {
        return java(command, "-Xmx8m", "-XX:TieredStopAtLevel=1");
    }

    private static List<String> java(String command, String... options) {
        List<String> words = new ArrayList<>(List.of("java", "-XX:+UseSerialGC", "-XX:-UsePerfData", "-Xlog:disable"));
        words.addAll(List.of(options));
        words.addAll(List.of("-jar", ROOT + "/" + PROGRAM + "/" + JAR.path(), command, ROOT));
        return words;
    }

    /** For a pod that has only the step's container, and has not had its patch. */
    static void add(Pod pod, AttemptSpec spec, Optional<String> chosenImage) {
        Container main = pod.getSpec().getContainers().get(0);
        String image = chosenImage.orElse(spec.role() == Role.DRIVER ? main.getImage() : DEFAULT_IMAGE);
        pod.getSpec()
                .getVolumes()
                .add(Mounts.configMapFile("stoker-" + PROGRAM, spec.ref().run(), JAR));
        pod.getSpec().getVolumes().add(Mounts.emptyDir("stoker-" + HelperMain.STATE, null));

        boolean hasInputs = !spec.inputs().isEmpty();
        Container before = container(BEFORE, image, hasInputs ? HelperMain.AWAIT_INPUTS : HelperMain.PREPARE);
        pod.getSpec().getInitContainers().add(0, before);
        if (hasInputs) {
            before.getVolumeMounts().add(share(pod, HelperMain.INPUTS));
            setVariable(main, "STOKER_INPUTS", ROOT + "/" + HelperMain.INPUTS);
        }
        if (!spec.artifacts().isEmpty()) {
            Container beside = container(BESIDE, image, HelperMain.AWAIT_END);
            beside.getVolumeMounts().add(share(pod, HelperMain.ARTIFACTS));
            VolumeMount output = share(pod, HelperMain.OUTPUT_FOLDER);
            before.getVolumeMounts().add(output);
            beside.getVolumeMounts().add(output);
            setVariable(main, "STOKER_ARTIFACTS", ROOT + "/" + HelperMain.ARTIFACTS);
            setVariable(main, "STOKER_OUTPUT", OUTPUT_FOLDER + "/" + HelperMain.OUTPUT_FILE);
            if (spec.role() == Role.DRIVER) {
                setVariable(main, "STOKER_FAILURE_NOTE", Containers.OUTPUT);
            }
            pod.getSpec().getContainers().add(beside);
            pod.getMetadata().getAnnotations().putIfAbsent("kubectl.kubernetes.io/default-container", Containers.NAME);
        }
    }

    private static Container container(String name, String image, String command) {
        return new ContainerBuilder()
                .withName(name)
                .withImage(image)
                .withCommand(waiting(command))
                .withTerminationMessagePolicy("FallbackToLogsOnError")
                .withVolumeMounts(mountOf(PROGRAM), mountOf(HelperMain.STATE))
                .build();
    }

    private static VolumeMount share(Pod pod, String folder) {
        return Mounts.mount(pod, Mounts.emptyDir(SHARED + folder, null), ROOT + "/" + folder);
    }

    private static VolumeMount mountOf(String folder) {
        return new VolumeMountBuilder()
                .withName("stoker-" + folder)
                .withMountPath(ROOT + "/" + folder)
                .build();
    }

    private static void setVariable(Container main, String name, String value) {
        main.getEnv().removeIf(variable -> variable.getName().equals(name));
        main.getEnv().add(Containers.variable(name, value));
    }
}
