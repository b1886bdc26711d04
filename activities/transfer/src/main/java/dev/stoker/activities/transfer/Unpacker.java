package dev.stoker.activities.transfer;

import static java.nio.file.LinkOption.NOFOLLOW_LINKS;
import static java.nio.file.StandardOpenOption.CREATE_NEW;

import java.io.BufferedInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.FileVisitResult;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.SimpleFileVisitor;
import java.nio.file.attribute.BasicFileAttributes;
import java.nio.file.attribute.PosixFilePermission;
import java.nio.file.attribute.PosixFilePermissions;
import java.security.DigestInputStream;
import java.security.MessageDigest;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Unpacks what {@link Packer} wrote, and trusts none of it. Each member is made new, in a folder that the same stream
 * has just made, so nothing is written through a link or over a file.
 */
public final class Unpacker {
    static final String STAGING = ".unpacking-";

    private static final Set<PosixFilePermission> PLAIN = PosixFilePermissions.fromString("rw-r--r--");
    private static final Set<PosixFilePermission> RUNNABLE = PosixFilePermissions.fromString("rwxr-xr-x");

    private final InputStream tar;
    private final Path staging;
    private final byte[] buffer = new byte[Packer.BUFFER];
    private final Deque<String> openFolders = new ArrayDeque<>();

    private Unpacker(InputStream tar, Path staging) {
        this.tar = tar;
        this.staging = staging;
    }

    /**
     * Makes {@code target} the file or folder that was packed. It appears only once the whole stream has been checked,
     * and a failure leaves nothing. {@code in} is read to its end and left open.
     *
     * @throws DamagedPack if the stream does not have that digest, is cut short, or has a name or link that leads outside
     * @throws FileAlreadyExistsException if {@code target} exists
     */
    public static void unpack(InputStream in, Path target, String sha256) throws IOException {
        if (Files.exists(target, NOFOLLOW_LINKS)) {
            throw new FileAlreadyExistsException(target.toString());
        }
        Path parent = Files.createDirectories(target.toAbsolutePath().getParent());
        Path staging = Files.createTempDirectory(parent, STAGING);
        try {
            MessageDigest digest = Packed.newDigest();
            new Unpacker(new BufferedInputStream(new DigestInputStream(in, digest), Packer.BUFFER), staging).readAll();
            String found = Packed.hex(digest);
            if (!found.equals(sha256)) {
                throw new DamagedPack("its SHA-256 is " + found + ", not " + sha256);
            }
            Files.move(staging.resolve(TarEntry.ROOT), target);
        } finally {
            delete(staging);
        }
    }

    private void readAll() throws IOException {
        TarEntry entry = TarHeaders.read(tar);
        if (entry == null || !entry.name.equals(TarEntry.ROOT)) {
            throw new DamagedPack("it does not begin as an artifact does");
        }
        make(entry);
        while ((entry = TarHeaders.read(tar)) != null) {
            checkPlace(entry.name);
            make(entry);
        }
        if (tar.read() >= 0) {
            throw new DamagedPack("it goes on after its end");
        }
    }

    private void checkPlace(String name) throws DamagedPack {
        int slash = name.lastIndexOf('/');
        String folder = name.substring(0, Math.max(slash, 0));
        String last = name.substring(slash + 1);
        while (!openFolders.isEmpty() && !openFolders.peek().equals(folder)) {
            openFolders.pop();
        }
        if (openFolders.isEmpty() || last.isEmpty() || last.equals(".") || last.equals("..")) {
            throw new DamagedPack("the name " + RawNames.shown(name) + " in it is outside its folders");
        }
    }

    private void make(TarEntry entry) throws IOException {
        Path path = staging.resolve(RawNames.path(entry.name));
        try {
            if (entry.type == TarEntry.Type.FOLDER) {
                Files.setPosixFilePermissions(Files.createDirectory(path), RUNNABLE);
                openFolders.push(entry.name);
            } else if (entry.type != TarEntry.Type.LINK) {
                write(entry.size, path);
                Files.setPosixFilePermissions(path, entry.type == TarEntry.Type.PROGRAM ? RUNNABLE : PLAIN);
            } else if (entry.linkStaysInside()) {
                Files.createSymbolicLink(path, RawNames.path(entry.link));
            } else {
                throw new DamagedPack("the link " + RawNames.shown(entry.name) + " in it leads outside");
            }
        } catch (FileAlreadyExistsException e) {
            throw new DamagedPack("the name " + RawNames.shown(entry.name)
                    + " is in it twice, or this disk does not tell it from another");
        }
    }

    private void write(long size, Path path) throws IOException {
        try (OutputStream out = Files.newOutputStream(path, CREATE_NEW)) {
            long left = size;
            while (left > 0) {
                int count = (int) Math.min(left, buffer.length);
                TarHeaders.exactly(tar, buffer, count);
                out.write(buffer, 0, count);
                left -= count;
            }
        }
        TarHeaders.exactly(tar, TarHeaders.padding(size));
    }

    /** Follows no link. */
    static void delete(Path tree) throws IOException {
        Files.walkFileTree(tree, new SimpleFileVisitor<Path>() {
            @Override
            public FileVisitResult visitFile(Path file, BasicFileAttributes attributes) throws IOException {
                Files.delete(file);
                return FileVisitResult.CONTINUE;
            }

            @Override
            public FileVisitResult postVisitDirectory(Path folder, @Nullable IOException failure) throws IOException {
                Files.delete(folder);
                return FileVisitResult.CONTINUE;
            }
        });
    }
}
