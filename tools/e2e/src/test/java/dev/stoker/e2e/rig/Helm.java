package dev.stoker.e2e.rig;

import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;

/** One release of a chart, which closing uninstalls. */
public record Helm(String chart, String release, String namespace) implements AutoCloseable {
    private static boolean hasWorkerImage;

    /** Gives the cluster the checkout's image, once for all tests. */
    public static synchronized void loadWorkerImage() {
        if (!hasWorkerImage) {
            loadImage(Processes.ROOT.resolve("tools/cli/target/stoker-image.tar"));
            hasWorkerImage = true;
        }
    }

    public static void loadImage(Path archive) {
        Processes.run(
                        System.getenv(),
                        List.of("bash", "-c", System.getenv("STOKER_E2E_LOAD_IMAGE") + " \"$0\"", archive.toString()))
                .ok();
    }

    public Result run(String... args) {
        return Processes.run(
                System.getenv(),
                Stream.concat(Stream.of("helm", "--namespace", namespace), Stream.of(args))
                        .toList());
    }

    public Result upgrade(String values) {
        return upgrade(Path.of("charts", chart), values);
    }

    public Result upgrade(Path source, String values) {
        return run(
                "upgrade",
                "--install",
                release,
                source.toString(),
                "--wait",
                "--timeout",
                "8m",
                "--values",
                Processes.write(Processes.folder("helm").resolve("values.yaml"), values));
    }

    @Override
    public void close() {
        run("uninstall", release, "--ignore-not-found").ok();
    }
}
