package dev.stoker.activities.transfer;

import static java.nio.file.LinkOption.NOFOLLOW_LINKS;

import java.io.BufferedInputStream;
import java.io.BufferedOutputStream;
import java.io.DataInputStream;
import java.io.DataOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.channels.Channels;
import java.nio.channels.FileChannel;
import java.nio.channels.WritableByteChannel;
import java.nio.file.DirectoryStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;

/** The helper's half of the {@link HelperProtocol}. Every request may be made again. */
public final class HelperServer {
    private static final int LONGEST_MESSAGE = 2_000;

    private final Path root;
    private final DataInputStream in;
    private final DataOutputStream out;

    public HelperServer(Path root, InputStream in, OutputStream out) {
        this.root = root;
        this.in = new DataInputStream(new BufferedInputStream(in));
        this.out = new DataOutputStream(new BufferedOutputStream(out));
    }

    /** Returns false after a failure, unless that is an artifact's, which the worker is to read from the replies. */
    public boolean serve() throws IOException {
        try {
            out.writeLong(HelperProtocol.GREETING);
            clearStaging(root.resolve(HelperMain.INPUTS));
            for (int code = in.readUnsignedByte(); code != HelperProtocol.END; code = in.readUnsignedByte()) {
                answer(code);
                out.flush();
            }
            out.flush();
            return true;
        } catch (HelperFailure e) {
            return fail(e.kind(), String.valueOf(e.getMessage()));
        } catch (CannotPack e) {
            return fail(HelperFailure.Kind.BAD_ARTIFACT, "its artifact " + e.getMessage());
        } catch (OutOfMemoryError e) {
            return fail(
                    HelperFailure.Kind.BAD_ARTIFACT,
                    "a folder in its artifacts holds too many names to sort; spread them over folders");
        } catch (IOException e) {
            return fail(HelperFailure.Kind.PASSING, "the helper failed: " + e);
        }
    }

    private boolean fail(HelperFailure.Kind kind, String message) throws IOException {
        System.err.println(message);
        out.write(HelperProtocol.FAILED);
        out.writeUTF(kind.name());
        out.writeUTF(message.substring(0, Math.min(message.length(), LONGEST_MESSAGE)));
        out.flush();
        return kind == HelperFailure.Kind.BAD_ARTIFACT;
    }

    private void answer(int code) throws IOException {
        switch (code) {
            case HelperProtocol.FOLDER:
                clearStaging(Files.createDirectories(below(HelperMain.INPUTS, in.readUTF())));
                break;
            case HelperProtocol.INPUT:
            case HelperProtocol.DOWNLOAD:
                fetch(in.readUTF(), new Packed(in.readUTF(), in.readLong()), code == HelperProtocol.INPUT);
                out.write(HelperProtocol.DONE);
                break;
            case HelperProtocol.CHECK:
                check(in.readUTF());
                break;
            case HelperProtocol.SEND:
                finish(Packer.pack(below(HelperMain.ARTIFACTS, in.readUTF()), new DataFrames(out)));
                break;
            case HelperProtocol.UPLOAD:
                upload(below(HelperMain.ARTIFACTS, in.readUTF()), in.readInt());
                break;
            case HelperProtocol.READ:
                read(below(HelperMain.OUTPUT_FOLDER, in.readUTF()), in.readLong(), in.readLong());
                break;
            case HelperProtocol.RELEASE:
                Files.write(below(HelperMain.STATE, in.readUTF()), new byte[0]);
                out.write(HelperProtocol.DONE);
                break;
            default:
                throw new IOException("the request " + code + " is unknown");
        }
    }

    /** An input that is there has been checked, so it is not fetched again. */
    private void fetch(String path, Packed packed, boolean inline) throws IOException {
        Path target = below(HelperMain.INPUTS, path);
        try (InputStream bytes =
                inline ? new CountedBytes(in, packed.size()) : new PartDownload(path, packed.size(), this::askUrl)) {
            if (!Files.exists(target, NOFOLLOW_LINKS)) {
                Unpacker.unpack(bytes, target, packed.sha256());
            } else if (inline) {
                ((CountedBytes) bytes).discard();
            }
        } catch (DamagedPack e) {
            throw HelperFailure.damaged(path, String.valueOf(e.getMessage()));
        }
    }

    private void check(String name) throws IOException {
        Path artifact = below(HelperMain.ARTIFACTS, name);
        if (!Files.exists(artifact, NOFOLLOW_LINKS)) {
            throw new HelperFailure(
                    HelperFailure.Kind.BAD_ARTIFACT,
                    "it did not make the declared artifact '" + name + "'; write the file or folder $STOKER_ARTIFACTS/"
                            + name);
        }
        long size = Packer.size(artifact);
        out.write(HelperProtocol.SIZE);
        out.writeLong(size);
        out.writeBoolean(Files.isDirectory(artifact));
    }

    private void upload(Path artifact, int partSize) throws IOException {
        try (PartUpload parts = new PartUpload(partSize, this::askUrl)) {
            Packed packed = Packer.pack(artifact, parts);
            List<String> tags = parts.finish();
            finish(packed);
            for (String tag : tags) {
                out.writeUTF(tag);
            }
        }
    }

    private void finish(Packed packed) throws IOException {
        out.write(HelperProtocol.DONE);
        out.writeUTF(packed.sha256());
    }

    private void read(Path file, long offset, long most) throws IOException {
        boolean readable = Files.isRegularFile(file, NOFOLLOW_LINKS) && Files.isReadable(file);
        if (readable) {
            try (FileChannel bytes = FileChannel.open(file)) {
                WritableByteChannel frames = Channels.newChannel(new DataFrames(out));
                long end = Math.min(bytes.size(), offset + most);
                long at = offset;
                for (long count = 1; at < end && count > 0; at += count) {
                    count = bytes.transferTo(at, end - at, frames);
                }
            }
        }
        out.write(HelperProtocol.DONE);
        out.writeBoolean(readable);
    }

    private String askUrl(int part, int length) throws IOException {
        out.write(HelperProtocol.NEED_URL);
        out.writeInt(part);
        out.writeInt(length);
        out.flush();
        return in.readUTF();
    }

    private Path below(String folder, String path) throws IOException {
        for (String part : path.split("/", -1)) {
            if (part.isEmpty() || part.startsWith(".") || part.indexOf(0) >= 0) {
                throw new IOException(RawNames.shown(RawNames.raw(path)) + " is not a name below " + folder);
            }
        }
        return root.resolve(folder).resolve(RawNames.path(RawNames.raw(path)));
    }

    /** Removes what an earlier helper had half unpacked. */
    private static void clearStaging(Path folder) throws IOException {
        if (Files.isDirectory(folder)) {
            try (DirectoryStream<Path> left = Files.newDirectoryStream(folder, Unpacker.STAGING + "*")) {
                for (Path staging : left) {
                    Unpacker.delete(staging);
                }
            }
        }
    }
}
