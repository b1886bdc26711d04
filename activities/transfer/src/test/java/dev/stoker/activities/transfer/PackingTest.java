package dev.stoker.activities.transfer;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.io.RandomAccessFile;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.FileTime;
import java.nio.file.attribute.PosixFilePermissions;
import java.security.MessageDigest;
import java.util.Arrays;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class PackingTest {
    private static final Path ODD = RawNames.path(new String("données 表 100%\n".getBytes(UTF_8), ISO_8859_1));
    private static final String LONG = "d".repeat(200) + "/" + "f".repeat(250);

    @TempDir
    Path dir;

    private Path tree(String name) throws IOException {
        Path root = dir.resolve(name);
        Files.createDirectories(root.resolve("empty"));
        Files.createDirectories(root.resolve(LONG).getParent());
        Files.write(root.resolve(LONG), new byte[Packer.BUFFER + 513]);
        Files.writeString(root.resolve(ODD), "odd");
        Files.setPosixFilePermissions(
                Files.writeString(root.resolve("run"), ""), PosixFilePermissions.fromString("rwx------"));
        Files.createSymbolicLink(root.resolve("long"), Path.of(LONG));
        Files.createSymbolicLink(
                root.resolve(LONG).resolveSibling("up"), Path.of("..").resolve(ODD));
        return root;
    }

    private static byte[] pack(Path source) throws IOException {
        ByteArrayOutputStream out = new ByteArrayOutputStream();
        Packed packed = Packer.pack(source, out);
        assertThat(packed.size()).isEqualTo(out.size()).isEqualTo(Packer.size(source));
        assertThat(packed.sha256()).isEqualTo(sha256(out.toByteArray()));
        return out.toByteArray();
    }

    private static String sha256(byte[] bytes) {
        MessageDigest digest = Packed.newDigest();
        digest.update(bytes);
        return Packed.hex(digest);
    }

    private Path unpack(byte[] bytes, String sha256) throws IOException {
        Path target = dir.resolve("out/copy");
        Unpacker.unpack(new ByteArrayInputStream(bytes), target, sha256);
        return target;
    }

    @Test
    void aFolderComesBackAsItWas() throws IOException {
        byte[] bytes = pack(tree("a"));
        Path copy = unpack(bytes, sha256(bytes));
        assertThat(copy.resolve("empty")).isEmptyDirectory();
        assertThat(copy.resolve("run")).isExecutable();
        assertThat(copy.resolve("long")).isSymbolicLink().hasSize(Packer.BUFFER + 513);
        assertThat(copy.resolve(LONG).resolveSibling("up")).hasContent("odd");
        assertThat(pack(copy)).isEqualTo(bytes);
    }

    @Test
    void aFileComesBackAndItsDigestNeverChanges() throws IOException {
        byte[] bytes = pack(Files.writeString(dir.resolve("model"), "weights"));
        assertThat(unpack(bytes, "449ab5b65fc491307e37ea556062a6bc2d7101b74ccb5458c45bbf08a36b08f5"))
                .hasContent("weights");
    }

    @Test
    void timesAndTheArtifactsOwnNameDoNotChangeTheBytes() throws IOException {
        Path other = tree("b");
        Files.setLastModifiedTime(other.resolve("run"), FileTime.fromMillis(5000));
        assertThat(pack(other)).isEqualTo(pack(tree("a")));
    }

    @Test
    void tarReadsIt() throws Exception {
        byte[] bytes = pack(tree("a"));
        Path file = Files.write(dir.resolve("a.tar"), bytes);
        assertThat(new ProcessBuilder("tar", "xf", file.toString(), "-C", dir.toString())
                        .start()
                        .waitFor())
                .isZero();
        assertThat(pack(dir.resolve("artifact"))).isEqualTo(bytes);
    }

    @Test
    void aSizeOver8GibibytesIsKept() throws IOException {
        long size = (9L << 30) + 1;
        byte[] header = TarHeaders.write(new TarEntry("artifact", TarEntry.Type.FILE, size, ""));
        assertThat(TarHeaders.read(new ByteArrayInputStream(header)).size).isEqualTo(size);
        try (RandomAccessFile sparse = new RandomAccessFile(dir.resolve("big").toFile(), "rw")) {
            sparse.setLength(size);
        }
        assertThat(Packer.size(dir.resolve("big"))).isEqualTo((9L << 30) + 4 * 512);
    }

    @ParameterizedTest
    @ValueSource(strings = {"/elsewhere", "../../x", "self/../x"})
    void aLinkThatMayLeadOutsideIsRefused(String target) throws IOException {
        Files.createSymbolicLink(
                Files.createDirectories(dir.resolve("model/sub")).resolve("l"), Path.of(target));
        assertThatThrownBy(() -> Packer.size(dir.resolve("model")))
                .isInstanceOf(CannotPack.class)
                .hasMessageStartingWith("'model/sub/l' is a link to '" + target + "', which may lead outside");
    }

    @Test
    void whatIsMissingSpecialOrItselfALinkIsRefused() throws Exception {
        assertThatThrownBy(() -> pack(dir.resolve("model"))).hasMessage("'model' does not exist");
        assertThat(new ProcessBuilder("mkfifo", dir.resolve("pipe").toString())
                        .start()
                        .waitFor())
                .isZero();
        assertThatThrownBy(() -> pack(dir.resolve("pipe"))).hasMessageStartingWith("'pipe' is a pipe");
        Files.createSymbolicLink(dir.resolve("link"), Path.of("pipe"));
        assertThatThrownBy(() -> pack(dir.resolve("link"))).hasMessageStartingWith("'link' is a link");
    }

    @Test
    void aFileThatShrinksMeanwhileIsRefused() throws IOException {
        Path file = Files.write(dir.resolve("log"), new byte[Packer.BUFFER + 1]);
        OutputStream truncating = new OutputStream() {
            @Override
            public void write(int one) throws IOException {
                if (Files.size(file) > 0) {
                    Files.write(file, new byte[0]);
                }
            }
        };
        assertThatThrownBy(() -> Packer.pack(file, truncating)).hasMessage("'log' changed while it was read");
    }

    @ParameterizedTest
    @CsvSource({
        "artifact/../x, FILE, ''",
        "artifact/.., FOLDER, ''",
        "x, FILE, ''",
        "artifact, FILE, ''",
        "artifact/here/x, FILE, ''",
        "artifact/here, FILE, ''",
        "artifact/x, LINK, ..",
        "artifact/x, LINK, here/..",
        "artifact/x, LINK, /x"
    })
    void noNameOrLinkLeavesTheFolderEvenWithTheRightDigest(String name, TarEntry.Type type, String link)
            throws IOException {
        ByteArrayOutputStream tar = new ByteArrayOutputStream();
        tar.writeBytes(TarHeaders.write(new TarEntry("artifact", TarEntry.Type.FOLDER, 0, "")));
        tar.writeBytes(TarHeaders.write(new TarEntry("artifact/here", TarEntry.Type.LINK, 0, ".")));
        tar.writeBytes(TarHeaders.write(new TarEntry(name, type, 0, link)));
        tar.writeBytes(new byte[TarHeaders.END]);
        assertThatThrownBy(() -> unpack(tar.toByteArray(), sha256(tar.toByteArray())))
                .isInstanceOf(DamagedPack.class)
                .hasMessageContaining("'" + name + "'");
        assertThat(dir.resolve("out")).isEmptyDirectory();
    }

    @Test
    void anyChangeOrCutIsFoundAndLeavesNothing() throws IOException {
        Files.writeString(Files.createDirectory(dir.resolve("a")).resolve("f"), "text");
        byte[] good = pack(dir.resolve("a"));
        for (int at = 0; at < good.length; at += 31) {
            byte[] changed = good.clone();
            changed[at] ^= 0x41;
            for (byte[] bad : new byte[][] {changed, Arrays.copyOf(good, at), Arrays.copyOf(good, good.length + 1)}) {
                assertThatThrownBy(() -> unpack(bad, sha256(good))).isInstanceOf(DamagedPack.class);
                assertThat(dir.resolve("out")).isEmptyDirectory();
            }
        }
    }
}
