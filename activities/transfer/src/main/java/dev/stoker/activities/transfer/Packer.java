package dev.stoker.activities.transfer;

import static java.nio.file.LinkOption.NOFOLLOW_LINKS;

import java.io.BufferedOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.file.AccessDeniedException;
import java.nio.file.DirectoryIteratorException;
import java.nio.file.DirectoryStream;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFileAttributes;
import java.nio.file.attribute.PosixFilePermission;
import java.security.DigestOutputStream;
import java.security.MessageDigest;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;

/**
 * Packs a file or a folder. The stream depends only on names, contents, links and whether each file's owner may run it.
 * It holds one buffer in memory, and the names in the folders that it is inside.
 */
public final class Packer {
    static final int BUFFER = 256 * 1024;

    private interface Visitor {
        void visit(TarEntry entry, Path path) throws IOException;
    }

    private final Path source;
    private long size = TarHeaders.END;

    private Packer(Path source) {
        this.source = source.toAbsolutePath();
    }

    /** The length that {@link #pack} will write. It reads no content, and refuses what that would refuse. */
    public static long size(Path source) throws IOException {
        return new Packer(source).walk((entry, path) -> {
            if (entry.type != TarEntry.Type.LINK && !Files.isReadable(path)) {
                throw new AccessDeniedException(path.toString());
            }
        });
    }

    /**
     * Flushes {@code out} and leaves it open.
     *
     * @throws CannotPack if the source is missing or unreadable, changes meanwhile, or holds a special file or a link
     *     that leads outside it
     */
    public static Packed pack(Path source, OutputStream out) throws IOException {
        MessageDigest digest = Packed.newDigest();
        OutputStream tar = new BufferedOutputStream(new DigestOutputStream(out, digest), BUFFER);
        byte[] buffer = new byte[BUFFER];
        Packer packer = new Packer(source);
        long size = packer.walk((entry, path) -> {
            tar.write(TarHeaders.write(entry));
            if (entry.type == TarEntry.Type.FILE || entry.type == TarEntry.Type.PROGRAM) {
                packer.copy(entry, path, tar, buffer);
            }
        });
        tar.write(new byte[TarHeaders.END]);
        tar.flush();
        return new Packed(Packed.hex(digest), size);
    }

    private long walk(Visitor visitor) throws IOException {
        walk(source, TarEntry.ROOT, visitor);
        return size;
    }

    private void walk(Path path, String name, Visitor visitor) throws IOException {
        List<String> children;
        try {
            TarEntry entry = entry(path, name);
            size += TarHeaders.write(entry).length + entry.size + TarHeaders.padding(entry.size);
            visitor.visit(entry, path);
            children = entry.type == TarEntry.Type.FOLDER ? children(path) : Collections.emptyList();
        } catch (NoSuchFileException e) {
            throw refuse(name, "does not exist");
        } catch (AccessDeniedException e) {
            throw refuse(name, "cannot be read: permission denied");
        }
        for (String child : children) {
            walk(path.resolve(RawNames.path(child)), name + "/" + child, visitor);
        }
    }

    private static List<String> children(Path folder) throws IOException {
        List<String> names = new ArrayList<>();
        try (DirectoryStream<Path> listing = Files.newDirectoryStream(folder)) {
            listing.forEach(child -> names.add(RawNames.last(child)));
        } catch (DirectoryIteratorException e) {
            throw new IOException(e.getMessage(), e);
        }
        Collections.sort(names);
        return names;
    }

    private TarEntry entry(Path path, String name) throws IOException {
        PosixFileAttributes found = Files.readAttributes(path, PosixFileAttributes.class, NOFOLLOW_LINKS);
        if (found.isDirectory()) {
            return new TarEntry(name, TarEntry.Type.FOLDER, 0, "");
        } else if (found.isRegularFile()) {
            boolean runs = found.permissions().contains(PosixFilePermission.OWNER_EXECUTE);
            return new TarEntry(name, runs ? TarEntry.Type.PROGRAM : TarEntry.Type.FILE, found.size(), "");
        } else if (!found.isSymbolicLink()) {
            throw refuse(name, "is a pipe, a socket or a device; an artifact holds only files, folders and links");
        }
        Path target = Files.readSymbolicLink(path);
        String link = (target.isAbsolute() ? "/" : "") + String.join("/", RawNames.parts(target));
        TarEntry entry = new TarEntry(name, TarEntry.Type.LINK, 0, link.isEmpty() ? "." : link);
        if (!entry.linkStaysInside()) {
            throw refuse(
                    name,
                    "is a link to " + RawNames.shown(link) + ", which may lead outside the artifact;"
                            + " copy the file, or use a relative link with '..' only at its start");
        }
        return entry;
    }

    private void copy(TarEntry entry, Path path, OutputStream tar, byte[] buffer) throws IOException {
        try (InputStream in = Files.newInputStream(path, NOFOLLOW_LINKS)) {
            long left = entry.size;
            for (int count = in.read(buffer); count >= 0 && left >= 0; count = in.read(buffer)) {
                left -= count;
                tar.write(buffer, 0, left < 0 ? 0 : count);
            }
            if (left != 0) {
                throw refuse(entry.name, "changed while it was read");
            }
        }
        tar.write(new byte[TarHeaders.padding(entry.size)]);
    }

    private CannotPack refuse(String name, String why) {
        return new CannotPack(
                RawNames.shown(RawNames.last(source) + name.substring(TarEntry.ROOT.length())) + " " + why);
    }
}
