package dev.stoker.activities.service;

import dev.stoker.activities.handover.StoredInput;
import dev.stoker.activities.store.ArtifactStore;
import dev.stoker.activities.transfer.HelperFailure;
import dev.stoker.activities.transfer.HelperRequests;
import dev.stoker.definitions.run.Artifact;
import dev.stoker.workflows.state.Inputs;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.InterruptedIOException;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** All of an attempt's inputs as one stream of requests to a helper. It opens one input at a time. */
final class InputBundle extends InputStream {
    private interface Piece {
        InputStream open() throws IOException;
    }

    private interface Request {
        void to(HelperRequests requests) throws IOException;
    }

    private final Deque<Piece> pieces = new ArrayDeque<>();
    private InputStream current = InputStream.nullInputStream();
    private long length;
    private @Nullable HelperFailure failure;

    InputBundle(ArtifactStore store, Inputs inputs) throws IOException {
        for (String folder : inputs.folders()) {
            add(requests -> requests.folder(folder));
        }
        for (Map.Entry<String, Artifact> input : inputs.artifacts().entrySet()) {
            add(requests -> requests.input(input.getKey(), StoredInput.packed(input.getValue())));
            pieces.add(() -> new StoredInput(store, input.getKey(), input.getValue()));
            length += input.getValue().size();
        }
        add(HelperRequests::end);
    }

    private void add(Request request) throws IOException {
        ByteArrayOutputStream bytes = new ByteArrayOutputStream();
        request.to(new HelperRequests(bytes));
        pieces.add(() -> new ByteArrayInputStream(bytes.toByteArray()));
        length += bytes.size();
    }

    /** A lost input is thrown as that, whatever the service's library has made of it. */
    void putIn(ArtifactStaging staging, RemoteJob job) throws IOException {
        try {
            staging.putInputs(job, this, length);
        } catch (IOException | RuntimeException e) {
            if (failure == null) {
                throw e;
            }
        }
        if (failure != null) {
            throw failure;
        }
    }

    @Override
    public int read() throws IOException {
        byte[] one = new byte[1];
        return read(one, 0, 1) < 0 ? -1 : one[0] & 0xff;
    }

    @Override
    public int read(byte[] bytes, int offset, int most) throws IOException {
        if (Thread.interrupted()) {
            throw new InterruptedIOException();
        } else if (most == 0) {
            return 0;
        }
        try {
            int count = current.read(bytes, offset, most);
            while (count < 0 && !pieces.isEmpty()) {
                current.close();
                current = pieces.remove().open();
                count = current.read(bytes, offset, most);
            }
            return count;
        } catch (HelperFailure e) {
            failure = e;
            throw e;
        }
    }

    @Override
    public void close() throws IOException {
        current.close();
    }
}
