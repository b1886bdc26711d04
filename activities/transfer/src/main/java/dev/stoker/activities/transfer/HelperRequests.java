package dev.stoker.activities.transfer;

import java.io.DataOutputStream;
import java.io.IOException;
import java.io.OutputStream;

/** Writes a worker's half of the {@link HelperProtocol}, to a running helper or to a file that one will read. */
public final class HelperRequests {
    private final DataOutputStream out;

    public HelperRequests(OutputStream out) {
        this.out = new DataOutputStream(out);
    }

    public void folder(String path) throws IOException {
        request(HelperProtocol.FOLDER, path);
    }

    /** The input's packed bytes must follow on the same stream. */
    public void input(String path, Packed packed) throws IOException {
        request(HelperProtocol.INPUT, path, packed);
    }

    public void download(String path, Packed packed) throws IOException {
        request(HelperProtocol.DOWNLOAD, path, packed);
    }

    public void check(String name) throws IOException {
        request(HelperProtocol.CHECK, name);
    }

    public void send(String name) throws IOException {
        request(HelperProtocol.SEND, name);
    }

    public void upload(String name, int partSize) throws IOException {
        request(HelperProtocol.UPLOAD, name);
        out.writeInt(partSize);
    }

    public void read(String name, long offset, long mostBytes) throws IOException {
        request(HelperProtocol.READ, name);
        out.writeLong(offset);
        out.writeLong(mostBytes);
    }

    /** {@code wait} is the command that is waiting, one of {@link HelperMain}'s. */
    public void release(String wait) throws IOException {
        request(HelperProtocol.RELEASE, wait);
    }

    public void end() throws IOException {
        out.write(HelperProtocol.END);
    }

    void url(String url) throws IOException {
        out.writeUTF(url);
        out.flush();
    }

    public void flush() throws IOException {
        out.flush();
    }

    private void request(int code, String path, Packed packed) throws IOException {
        request(code, path);
        out.writeUTF(packed.sha256());
        out.writeLong(packed.size());
    }

    private void request(int code, String name) throws IOException {
        out.write(code);
        out.writeUTF(name);
    }
}
