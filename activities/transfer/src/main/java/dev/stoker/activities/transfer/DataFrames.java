package dev.stoker.activities.transfer;

import java.io.DataOutputStream;
import java.io.IOException;
import java.io.OutputStream;

/** Sends bytes as DATA replies, so that a failure can still be reported between two of them. */
final class DataFrames extends OutputStream {
    private final DataOutputStream out;

    DataFrames(DataOutputStream out) {
        this.out = out;
    }

    @Override
    public void write(int value) throws IOException {
        write(new byte[] {(byte) value}, 0, 1);
    }

    @Override
    public void write(byte[] bytes, int offset, int length) throws IOException {
        for (int done = 0; done < length; done += Packer.BUFFER) {
            int count = Math.min(Packer.BUFFER, length - done);
            out.write(HelperProtocol.DATA);
            out.writeInt(count);
            out.write(bytes, offset + done, count);
        }
    }
}
