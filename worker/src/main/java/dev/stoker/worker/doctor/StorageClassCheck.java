package dev.stoker.worker.doctor;

import dev.stoker.activities.kubeapi.KubeApi;
import io.fabric8.kubernetes.api.model.storage.StorageClass;
import java.util.Comparator;
import java.util.List;
import java.util.regex.Pattern;

/** Whether a workspace can get a volume, and whether one could be shared between nodes. */
record StorageClassCheck(KubeApi api) {
    /** A class does not state its access modes, so those that give ReadWriteMany are known by their provisioners. */
    private static final Pattern SHARED =
            Pattern.compile("nfs|efs\\.csi|fsx|filestore|file\\.csi\\.azure|azure-file|cephfs|smb|lustre|gluster");

    Check check(String name) {
        List<StorageClass> classes =
                api.call(client -> client.storage().v1().storageClasses().list().getItems());
        // Of several defaults, Kubernetes takes the newest.
        StorageClass usual = classes.stream()
                .filter(StorageClassCheck::isDefault)
                .max(Comparator.comparing(
                        each -> String.valueOf(each.getMetadata().getCreationTimestamp())))
                .orElse(null);
        if (usual == null) {
            return Check.warning(
                    name,
                    "there is no default StorageClass, so a workspace that names none gets no volume",
                    "set workspace.storageClass, or annotate a class with storageclass.kubernetes.io/is-default-class=true");
        }
        String found = "the default is " + usual.getMetadata().getName();
        if (!isShared(usual) && !"WaitForFirstConsumer".equals(usual.getVolumeBindingMode())) {
            return Check.warning(
                    name,
                    found + ", which binds at once, so a workspace may be made in a zone where its steps cannot run",
                    "use a class with volumeBindingMode: WaitForFirstConsumer");
        }
        List<String> shared = classes.stream()
                .filter(StorageClassCheck::isShared)
                .map(each -> each.getMetadata().getName())
                .toList();
        return Check.ok(
                name,
                shared.isEmpty()
                        ? found
                                + "; no class is known to give ReadWriteMany, so a workspace's pods may have to share a node"
                        : found + "; for ReadWriteMany there is " + String.join(", ", shared));
    }

    private static boolean isDefault(StorageClass each) {
        return List.of(
                        "storageclass.kubernetes.io/is-default-class",
                        "storageclass.beta.kubernetes.io/is-default-class")
                .stream()
                .anyMatch(
                        key -> "true".equals(each.getMetadata().getAnnotations().get(key)));
    }

    private static boolean isShared(StorageClass each) {
        return SHARED.matcher(each.getProvisioner()).find();
    }
}
