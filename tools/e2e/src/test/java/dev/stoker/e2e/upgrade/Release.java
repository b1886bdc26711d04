package dev.stoker.e2e.upgrade;

import static org.assertj.core.api.Assertions.assertThat;

import dev.stoker.activities.store.Store;
import dev.stoker.e2e.rig.Processes;
import dev.stoker.e2e.rig.Result;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;

/** A released commit, taken from this repository's history and built in the user's cache. */
public record Release(Path folder) {
    public static final String COMMIT = "ee08a8f";

    /** The folder takes its name last, so one that exists is whole. */
    private static final String CHECK_OUT = """
            mkdir -p "$2.part$$"
            git archive "$1" | tar -x -C "$2.part$$"
            mv "$2.part$$" "$2"
            """;

    /** In a copy, since other tests run the release's jars meanwhile. */
    private static final String BUILD_IMAGE = """
            copy=$(mktemp -d) && trap 'rm -rf "$copy"' EXIT
            cp -a "$1/." "$copy" && cd "$copy"
            mvn -B -q -Prelease -Dquick -Dmaven.test.skip -Dassembly.skipAssembly -Dimage.name="$3" -pl tools/cli -am package
            mv tools/cli/target/stoker-image.tar "$2.part$$"
            mv "$2.part$$" "$2"
            """;

    public static synchronized Release built() {
        Path folder = Store.userFolder(System.getenv(), "XDG_CACHE_HOME", ".cache")
                .resolveSibling("stoker-releases")
                .resolve(COMMIT);
        if (!Files.isDirectory(folder)) {
            Result result = Processes.run(
                    System.getenv(),
                    List.of("bash", "-e", "-o", "pipefail", "-c", CHECK_OUT, "bash", COMMIT, folder.toString()));
            assertThat(result.code())
                    .as("checking out %s, which a shallow clone lacks: %s", COMMIT, result.err())
                    .isZero();
        }
        Release release = new Release(folder);
        release.stoker(System.getenv(), "--version").ok();
        return release;
    }

    /** The archive of its worker's image, whose tag is the commit. It is built on first use. */
    public Path image() {
        Path archive = folder.resolveSibling(COMMIT + "-image.tar");
        if (!Files.exists(archive)) {
            Processes.run(
                            System.getenv(),
                            List.of(
                                    "bash",
                                    "-ec",
                                    BUILD_IMAGE,
                                    "bash",
                                    folder.toString(),
                                    archive.toString(),
                                    "stoker:" + COMMIT))
                    .ok();
        }
        return archive;
    }

    public Path chart() {
        return folder.resolve("charts/stoker");
    }

    String launcher() {
        return folder.resolve("stoker").toString();
    }

    public Result stoker(Map<String, String> env, String... args) {
        List<String> command = new ArrayList<>(List.of(launcher()));
        command.addAll(List.of(args));
        return Processes.run(env, command);
    }
}
