package dev.stoker.activities.spark;

import dev.stoker.activities.support.Disk;
import dev.stoker.agent.DriverAgent;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.net.URISyntaxException;
import java.nio.file.FileSystem;
import java.nio.file.FileSystems;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.jar.Attributes;
import java.util.jar.JarOutputStream;
import java.util.jar.Manifest;
import java.util.zip.ZipEntry;

/** The jar of the classes that run inside a driver. Most of them need Spark, so they are copied and never loaded here. */
public final class AgentJar {
    public static final String PACKAGE = DriverAgent.class.getPackageName();
    static final byte[] BYTES = build();

    private AgentJar() {}

    public static byte[] bytes() {
        return BYTES.clone();
    }

    private static byte[] build() {
        try {
            Path source = Path.of(DriverAgent.class
                    .getProtectionDomain()
                    .getCodeSource()
                    .getLocation()
                    .toURI());
            if (Files.isDirectory(source)) {
                return pack(source);
            }
            try (FileSystem jar = FileSystems.newFileSystem(source)) {
                return pack(jar.getPath("/"));
            }
        } catch (IOException | URISyntaxException e) {
            throw new IllegalStateException("cannot read Stoker's own classes", e);
        }
    }

    private static byte[] pack(Path root) throws IOException {
        Manifest manifest = new Manifest();
        manifest.getMainAttributes().put(Attributes.Name.MANIFEST_VERSION, "1.0");
        manifest.getMainAttributes().putValue("Premain-Class", DriverAgent.class.getName());
        String folder = PACKAGE.replace('.', '/');
        ByteArrayOutputStream bytes = new ByteArrayOutputStream();
        try (JarOutputStream jar = new JarOutputStream(bytes, manifest)) {
            for (Path file : Disk.list(root.resolve(folder))) {
                jar.putNextEntry(new ZipEntry(folder + "/" + file.getFileName()));
                Files.copy(file, jar);
            }
        }
        return bytes.toByteArray();
    }
}
