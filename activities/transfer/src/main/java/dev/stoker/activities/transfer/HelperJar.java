package dev.stoker.activities.transfer;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.net.URISyntaxException;
import java.nio.file.FileSystem;
import java.nio.file.FileSystems;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.Paths;
import java.util.List;
import java.util.jar.JarFile;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import java.util.zip.ZipEntry;
import java.util.zip.ZipOutputStream;

/** This package as a jar that runs {@link HelperMain}. */
public final class HelperJar {
    /** Any fixed time will do. The jar's hash names its ConfigMap, which a run's steps share. */
    private static final long TIME = 1_000_000_000_000L;

    private static final byte[] BYTES = build();

    private HelperJar() {}

    public static byte[] bytes() {
        return BYTES.clone();
    }

    private static byte[] build() {
        try {
            Path source = Paths.get(HelperMain.class
                    .getProtectionDomain()
                    .getCodeSource()
                    .getLocation()
                    .toURI());
            if (Files.isDirectory(source)) {
                return pack(source);
            }
            try (FileSystem jar = FileSystems.newFileSystem(source, (ClassLoader) null)) {
                return pack(jar.getPath("/"));
            }
        } catch (IOException | URISyntaxException e) {
            throw new IllegalStateException("cannot read Stoker's own classes", e);
        }
    }

    private static byte[] pack(Path root) throws IOException {
        String folder = HelperMain.class.getPackage().getName().replace('.', '/');
        ByteArrayOutputStream bytes = new ByteArrayOutputStream();
        try (ZipOutputStream jar = new ZipOutputStream(bytes);
                Stream<Path> listing = Files.list(root.resolve(folder))) {
            String manifest = "Manifest-Version: 1.0\nMain-Class: " + HelperMain.class.getName() + "\n";
            add(jar, JarFile.MANIFEST_NAME, manifest.getBytes(UTF_8));
            List<Path> files = listing.sorted().collect(Collectors.toList());
            for (Path file : files) {
                add(jar, folder + "/" + file.getFileName(), Files.readAllBytes(file));
            }
        }
        return bytes.toByteArray();
    }

    private static void add(ZipOutputStream jar, String name, byte[] content) throws IOException {
        ZipEntry entry = new ZipEntry(name);
        entry.setTime(TIME);
        jar.putNextEntry(entry);
        jar.write(content);
    }
}
