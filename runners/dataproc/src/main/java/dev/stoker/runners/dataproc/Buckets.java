package dev.stoker.runners.dataproc;

import com.google.api.client.http.AbstractInputStreamContent;
import com.google.api.client.http.ByteArrayContent;
import com.google.api.services.storage.Storage;
import com.google.api.services.storage.model.StorageObject;
import com.google.common.primitives.Bytes;
import dev.stoker.activities.Unavailable;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/** Staged files and driver output in Cloud Storage. */
record Buckets(Google google) {
    static final String BINARY = "application/octet-stream";

    private static final int PAGE_BYTES = 1 << 20;

    static String folder(String bucket, String owner) {
        return "gs://" + bucket + "/" + prefix(owner);
    }

    private static String prefix(String owner) {
        return "stoker/" + owner;
    }

    void stage(String bucket, String owner, Map<String, byte[]> files) throws IOException {
        for (Map.Entry<String, byte[]> file : files.entrySet()) {
            stage(bucket, owner, file.getKey(), new ByteArrayContent(BINARY, file.getValue()));
        }
    }

    /** Streams it in one request. */
    void stage(String bucket, String owner, String name, AbstractInputStreamContent content) throws IOException {
        Storage.Objects.Insert insert =
                google.storage().objects().insert(bucket, null, content).setName(prefix(owner) + "/" + name);
        insert.setDisableGZipContent(true).getMediaHttpUploader().setDirectUploadEnabled(true);
        Google.call(insert::execute);
    }

    Optional<InputStream> open(String bucket, String owner, String name) throws IOException {
        return Google.call(
                google.storage().objects().get(bucket, prefix(owner) + "/" + name)::executeMediaAsInputStream, 404);
    }

    void unstage(String bucket, String owner) throws IOException {
        for (StorageObject object : list(bucket, prefix(owner) + "/")) {
            Google.call(
                    () -> google.storage()
                            .objects()
                            .delete(bucket, object.getName())
                            .execute(),
                    404);
        }
    }

    private List<StorageObject> list(String bucket, String prefix) throws IOException {
        List<StorageObject> all = new ArrayList<>();
        Storage.Objects.List request = google.storage().objects().list(bucket).setPrefix(prefix);
        do {
            var page = Google.call(request::execute, 404);
            page.map(found -> found.getItems()).ifPresent(all::addAll);
            request.setPageToken(page.map(found -> found.getNextPageToken()).orElse(null));
        } while (request.getPageToken() != null);
        return all;
    }

    /**
     * Reads up to a page of whole lines from an offset in a driver's output, which lies in numbered objects with the
     * prefix {@code uri}.
     *
     * @param ended whether the job has ended, so that a last line with no line end is complete
     */
    byte[] lines(String uri, long from, boolean ended) throws IOException {
        List<String> bucketAndPrefix = List.of(uri.substring("gs://".length()).split("/", 2));
        String bucket = bucketAndPrefix.get(0);
        ByteArrayOutputStream read = new ByteArrayOutputStream();
        long skip = from;
        for (StorageObject part : list(bucket, bucketAndPrefix.get(1))) {
            long size = part.getSize().longValue();
            if (skip < size && read.size() < PAGE_BYTES) {
                Storage.Objects.Get get = google.storage().objects().get(bucket, part.getName());
                get.getRequestHeaders()
                        .setRange("bytes=" + skip + "-" + (Math.min(size, skip + PAGE_BYTES - read.size()) - 1));
                try (InputStream in = Google.call(get::executeMediaAsInputStream, 404)
                        .orElseThrow(() -> new Unavailable(part.getName() + " was listed, and cannot be read"))) {
                    in.transferTo(read);
                }
            }
            skip = Math.max(0, skip - size);
        }
        byte[] bytes = read.toByteArray();
        int wholeLines = Bytes.lastIndexOf(bytes, (byte) '\n') + 1;
        boolean isEndOfOutput = ended && bytes.length < PAGE_BYTES;
        boolean oneLineFillsPage = wholeLines == 0 && bytes.length >= PAGE_BYTES;
        return isEndOfOutput || oneLineFillsPage ? bytes : Arrays.copyOf(bytes, wholeLines);
    }
}
