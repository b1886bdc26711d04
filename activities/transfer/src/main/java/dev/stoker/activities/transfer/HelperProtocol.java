package dev.stoker.activities.transfer;

/**
 * What a worker and the helper say to each other. Each message is one of these codes and then its fields, as
 * {@link java.io.DataOutput} writes them. A new worker drives the helpers of an old one's pods, so only add to this.
 */
final class HelperProtocol {
    /** The helper's first bytes. Whatever its JVM prints before them is skipped. */
    static final long GREETING = 0x0073746f6b657201L;

    /** Path. No reply. */
    static final int FOLDER = 'F';
    /** Path, digest, size, and that many bytes. The reply is DONE. */
    static final int INPUT = 'I';
    /** Path, digest and size. The replies are any number of NEED_URL, and DONE. */
    static final int DOWNLOAD = 'G';
    /** Name. The reply is SIZE. */
    static final int CHECK = 'C';
    /** Name. The replies are any number of DATA, DONE, and the digest. */
    static final int SEND = 'S';
    /** Name and part size. The replies are any number of NEED_URL, DONE, the digest, and each part's tag. */
    static final int UPLOAD = 'U';
    /**
     * The name of a file in the output folder, an offset, and the most bytes wanted. The replies are any number of DATA, DONE,
     * and whether the file could be read.
     */
    static final int READ = 'O';
    /** The name of a wait, which ends. The reply is DONE. */
    static final int RELEASE = 'R';
    /** The helper exits. */
    static final int END = 'E';

    /** A part's number and length. The worker answers with a URL alone. */
    static final int NEED_URL = 'u';
    /** The packed size, and whether it is a folder. */
    static final int SIZE = 's';
    /** A length, and that many bytes. */
    static final int DATA = 'b';

    static final int DONE = 'd';
    /** In place of any reply: a kind and a message. The helper then exits. */
    static final int FAILED = 'f';

    private HelperProtocol() {}
}
