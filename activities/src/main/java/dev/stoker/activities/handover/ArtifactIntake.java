package dev.stoker.activities.handover;

import dev.stoker.activities.store.ArtifactStore;
import dev.stoker.activities.store.SignedBucket;
import dev.stoker.activities.transfer.HelperFailure;
import dev.stoker.activities.transfer.HelperReplies;
import dev.stoker.activities.transfer.HelperRequests;
import dev.stoker.activities.transfer.Packed;
import dev.stoker.definitions.run.Artifact;
import dev.stoker.definitions.value.Size;
import dev.stoker.workflows.state.AttemptRef;
import java.io.IOException;
import java.security.DigestOutputStream;
import java.security.MessageDigest;
import java.util.concurrent.atomic.AtomicInteger;

/** Takes an attempt's artifacts from a helper's replies into the store. */
public record ArtifactIntake(ArtifactStore store, AttemptRef attempt) {
    /** S3 takes 10,000 parts, and a helper has room for three of 16 MiB. */
    private static final long MAX_BYTES = 150L << 30;

    private static final int MAX_PARTS = 10_000;
    private static final int SMALLEST_PART = 8 << 20;

    /** Reads the reply to a check of the artifact. */
    public static HelperReplies.Checked checked(HelperReplies replies, String name) throws IOException {
        HelperReplies.Checked checked = replies.checked();
        if (checked.size <= 0 || checked.size > MAX_BYTES) {
            throw new HelperFailure(
                    HelperFailure.Kind.BAD_ARTIFACT,
                    "its artifact '" + name + "' has " + Size.shown(checked.size)
                            + ", and the most is 150 GiB; split it");
        }
        return checked;
    }

    /** Stores the bytes that the helper was asked to send. */
    public Artifact receive(HelperReplies replies, String name, HelperReplies.Checked checked) throws IOException {
        String key = store.key(attempt, name);
        return store.write(key, out -> {
            MessageDigest digest = Packed.newDigest();
            long size = replies.copy(new DigestOutputStream(out, digest), checked.size);
            String sha256 = Packed.hex(digest);
            if (size != checked.size || !sha256.equals(replies.digest())) {
                throw new IOException("the artifact '" + name + "' did not arrive as it was sent");
            }
            return new Artifact(key, sha256, size, checked.folder);
        });
    }

    /** Has the helper send the bytes to the bucket, and signs only parts of the lengths that make up the checked size. */
    public Artifact supervise(
            SignedBucket bucket,
            HelperRequests requests,
            HelperReplies replies,
            String name,
            HelperReplies.Checked checked)
            throws IOException {
        String key = store.key(attempt, name);
        long partSize = Math.max(SMALLEST_PART, checked.size / MAX_PARTS + 1);
        int parts = (int) ((checked.size + partSize - 1) / partSize);
        AtomicInteger signed = new AtomicInteger();
        try (SignedBucket.OpenUpload upload = bucket.begin(key)) {
            requests.upload(name, (int) partSize);
            requests.flush();
            replies.sign(requests, (part, length) -> {
                if (part != signed.incrementAndGet()
                        || part > parts
                        || length != Math.min(partSize, checked.size - (part - 1) * partSize)) {
                    throw changed(name);
                }
                return upload.partUrl(part, length);
            });
            if (signed.get() != parts) {
                throw changed(name);
            }
            String sha256 = replies.digest();
            upload.complete(replies.tags(parts));
            return new Artifact(key, sha256, checked.size, checked.folder);
        }
    }

    private static HelperFailure changed(String name) {
        return new HelperFailure(
                HelperFailure.Kind.BAD_ARTIFACT, "its artifact '" + name + "' changed while it was read");
    }
}
