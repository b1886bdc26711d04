package dev.stoker.runners.kubernetes.pods;

import dev.stoker.definitions.Texts;
import dev.stoker.definitions.model.Locations;
import dev.stoker.definitions.model.Workspace;
import dev.stoker.definitions.run.ExecutorWorkspace;
import dev.stoker.definitions.run.Names;
import dev.stoker.definitions.run.Role;
import dev.stoker.definitions.value.Size;
import dev.stoker.workflows.state.AttemptSpec;
import dev.stoker.workflows.state.RunRef;
import io.fabric8.kubernetes.api.model.ConfigMap;
import io.fabric8.kubernetes.api.model.ConfigMapBuilder;
import io.fabric8.kubernetes.api.model.PersistentVolumeClaim;
import io.fabric8.kubernetes.api.model.PersistentVolumeClaimBuilder;
import io.fabric8.kubernetes.api.model.Pod;
import io.fabric8.kubernetes.api.model.Quantity;
import io.fabric8.kubernetes.api.model.Volume;
import io.fabric8.kubernetes.api.model.VolumeBuilder;
import io.fabric8.kubernetes.api.model.VolumeMount;
import io.fabric8.kubernetes.api.model.VolumeMountBuilder;
import io.fabric8.kubernetes.api.model.VolumeProjection;
import io.fabric8.kubernetes.api.model.VolumeProjectionBuilder;
import java.util.Base64;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** A pod's volumes: the workspace, shipped files and the step's own. */
public final class Mounts {
    public static final String WORKSPACE = "/stoker/workspace";
    static final String FILES = "/stoker/files";

    private static final String CONTENT = "content";
    static final int READ_AND_EXECUTE = 0555;

    private Mounts() {}

    public static String claimName(RunRef run) {
        return Names.ofRun(run.pipeline(), run.key(), "workspace");
    }

    public static PersistentVolumeClaim claim(Labels labels, RunRef run, Workspace workspace) {
        return new PersistentVolumeClaimBuilder()
                .withMetadata(labels.meta(run, claimName(run)))
                .withNewSpec()
                .withAccessModes(workspace.accessMode())
                .withStorageClassName(workspace.storageClass())
                .withNewResources()
                .addToRequests("storage", new Quantity(workspace.size().toString()))
                .endResources()
                .endSpec()
                .build();
    }

    public static String fileName(RunRef run, AttemptSpec.ShippedFile file) {
        return Names.ofRun(run.pipeline(), run.key(), file.hash().substring(0, 16));
    }

    /** Each distinct content gets one ConfigMap, which the run's steps share. */
    public static ConfigMap file(Labels labels, RunRef run, AttemptSpec.ShippedFile file, byte[] content) {
        return new ConfigMapBuilder()
                .withMetadata(labels.meta(run, fileName(run, file)))
                .withImmutable(true)
                .addToBinaryData(CONTENT, Base64.getEncoder().encodeToString(content))
                .build();
    }

    /** Whether a pod of this role mounts the workspace. */
    static boolean hasWorkspace(AttemptSpec spec, Role role) {
        Workspace workspace = spec.workspace();
        return workspace != null
                && (role != Role.EXECUTOR
                        || ExecutorWorkspace.of(workspace, spec.task()).mounted());
    }

    /** {@code filesPath} is where the shipped files that are in ConfigMaps are mounted. */
    static void add(Pod pod, AttemptSpec spec, Role role, String filesPath) {
        RunRef run = spec.ref().run();
        if (hasWorkspace(spec, role)) {
            Volume workspace = new VolumeBuilder()
                    .withName("stoker-workspace")
                    .withNewPersistentVolumeClaim(claimName(run), null)
                    .build();
            mount(pod, workspace, WORKSPACE);
        }
        List<AttemptSpec.ShippedFile> small = spec.files().values().stream()
                .filter(file -> !file.large())
                .distinct()
                .toList();
        if (!small.isEmpty()) {
            mount(pod, filesVolume(run, small), filesPath);
        }
        addDeclared(pod, spec.task().volumes());
    }

    static Volume configMapFile(String name, RunRef run, AttemptSpec.ShippedFile file) {
        return new VolumeBuilder()
                .withName(name)
                .withNewConfigMap()
                .withName(fileName(run, file))
                .addNewItem()
                .withKey(CONTENT)
                .withPath(file.path())
                .endItem()
                .endConfigMap()
                .build();
    }

    private static Volume filesVolume(RunRef run, List<AttemptSpec.ShippedFile> files) {
        List<VolumeProjection> sources = files.stream()
                .map(file -> new VolumeProjectionBuilder()
                        .withNewConfigMap()
                        .withName(fileName(run, file))
                        .addNewItem()
                        .withKey(CONTENT)
                        .withPath(Locations.staged(file.path()))
                        .endItem()
                        .endConfigMap()
                        .build())
                .toList();
        return new VolumeBuilder()
                .withName("stoker-files")
                .withNewProjected()
                .withDefaultMode(READ_AND_EXECUTE)
                .withSources(sources)
                .endProjected()
                .build();
    }

    private static void addDeclared(Pod pod, List<dev.stoker.definitions.model.Volume> volumes) {
        for (int i = 0; i < volumes.size(); i++) {
            var declared = volumes.get(i);
            // The kubelet cannot mount one claim through two volumes, so a claim's volume is named for the claim.
            String name = declared.claim() == null ? "volume-" + i : "claim-" + Texts.hash(declared.claim(), 8);
            VolumeMount mount = mount(pod, volume(name, declared), declared.mountPath());
            mount.setSubPath(declared.subPath());
            if (declared.readOnly()) {
                mount.setReadOnly(true);
            }
        }
    }

    static VolumeMount mount(Pod pod, Volume volume, String path) {
        if (!pod.getSpec().getVolumes().contains(volume)) {
            pod.getSpec().getVolumes().add(volume);
        }
        VolumeMount mount = new VolumeMountBuilder()
                .withName(volume.getName())
                .withMountPath(path)
                .build();
        pod.getSpec().getContainers().get(0).getVolumeMounts().add(mount);
        return mount;
    }

    private static Volume volume(String name, dev.stoker.definitions.model.Volume source) {
        VolumeBuilder volume = new VolumeBuilder().withName(name);
        if (source.claim() != null) {
            return volume.withNewPersistentVolumeClaim(source.claim(), null).build();
        } else if (source.configMap() != null) {
            return volume.withNewConfigMap()
                    .withName(source.configMap())
                    .endConfigMap()
                    .build();
        } else if (source.secret() != null) {
            return volume.withNewSecret()
                    .withSecretName(source.secret())
                    .endSecret()
                    .build();
        }
        return emptyDir(name, source.emptyDir());
    }

    static Volume emptyDir(String name, @Nullable Size limit) {
        return new VolumeBuilder()
                .withName(name)
                .withNewEmptyDir()
                .withSizeLimit(limit == null ? null : new Quantity(limit.toString()))
                .endEmptyDir()
                .build();
    }
}
