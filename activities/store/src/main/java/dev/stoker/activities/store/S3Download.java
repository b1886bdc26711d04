package dev.stoker.activities.store;

import dev.stoker.activities.Unavailable;
import dev.stoker.definitions.Texts;
import java.io.IOException;
import java.io.InputStream;
import software.amazon.awssdk.core.ResponseInputStream;
import software.amazon.awssdk.core.exception.SdkException;
import software.amazon.awssdk.services.s3.model.GetObjectResponse;

/** An object's bytes. A connection that breaks or ends early is {@link Unavailable}, so that it is not taken for a damaged file. */
final class S3Download extends InputStream {
    private final ResponseInputStream<GetObjectResponse> body;
    private final String problem;
    private long received;

    S3Download(ResponseInputStream<GetObjectResponse> body, String problem) {
        this.body = body;
        this.problem = problem;
    }

    @Override
    public int read() {
        byte[] one = new byte[1];
        return read(one, 0, 1) < 0 ? -1 : one[0] & 0xff;
    }

    @Override
    public int read(byte[] bytes, int offset, int length) {
        int count;
        try {
            count = body.read(bytes, offset, length);
        } catch (IOException | SdkException e) {
            throw new Unavailable(problem + ": " + Texts.reason(e));
        }
        if (count >= 0) {
            received += count;
        } else if (isIncomplete()) {
            throw new Unavailable(problem + ": the connection ended after " + received + " bytes");
        }
        return count;
    }

    private boolean isIncomplete() {
        Long length = body.response().contentLength();
        return length != null && received < length;
    }

    @Override
    public void close() throws IOException {
        if (isIncomplete()) {
            body.abort();
        }
        body.close();
    }
}
