package dev.stoker.importer.pack;

import com.google.common.io.MoreFiles;
import com.google.common.io.RecursiveDeleteOption;
import dev.stoker.definitions.BadValue;
import dev.stoker.importer.draft.Zips;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.FileVisitOption;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.List;
import java.util.NavigableMap;
import java.util.Set;
import java.util.stream.Stream;

/** A folder with main.py, modules beside it or in {@code src}, and perhaps requirements.txt. */
public record PythonProject(Path folder, Installer installer) {
    /** Runs {@code pip install} with these arguments in a working folder, and puts the packages in {@code target}. */
    public interface Installer {
        void install(Path workingFolder, Path target, List<String> arguments) throws IOException;
    }

    private static final Set<String> NOT_CODE =
            Set.of("main.py", "setup.py", "conftest.py", "test", "tests", "dist", "build", "docs", "venv");

    /** Writes main.py, jobs.zip and libs.zip into {@code output}, and gives warnings. */
    public List<String> pack(Path output) throws IOException {
        Path code = Files.isRegularFile(folder.resolve("src/main.py")) ? folder.resolve("src") : folder;
        if (!Files.isRegularFile(code.resolve("main.py"))) {
            throw new BadValue(folder + " has no main.py, nor src/main.py");
        } else if (output.equals(code)) {
            throw new BadValue("the output folder cannot be the project's own");
        }
        NavigableMap<String, Path> jobs = Zips.files(code, top -> !top.equals(output) && isCode(top));
        Path libraries = Files.createTempDirectory("stoker-libs");
        try {
            install(libraries);
            NavigableMap<String, Path> libs = Zips.files(libraries, top -> !top.endsWith("bin"));
            // These files record where and how pip ran, so they would make the archive differ between machines.
            libs.keySet()
                    .removeIf(name -> name.matches(".*\\.dist-info/(RECORD|INSTALLER|REQUESTED|direct_url\\.json)"));
            Files.createDirectories(output);
            Files.copy(code.resolve("main.py"), output.resolve("main.py"), StandardCopyOption.REPLACE_EXISTING);
            Zips.write(output.resolve("jobs.zip"), jobs);
            Zips.write(output.resolve("libs.zip"), libs);
            return Stream.concat(jobs.keySet().stream(), libs.keySet().stream())
                    .filter(name -> name.matches(".*\\.(so(\\.[\\d.]+)?|pyd|dylib|dll)"))
                    .map(name -> name.split("[/.]")[0])
                    .distinct()
                    .map(name -> "'" + name
                            + "' has native code, which Python cannot load from a zip; install it in the image")
                    .toList();
        } finally {
            delete(libraries);
        }
    }

    /** A module, or a folder that has modules and is no virtual environment. */
    private static boolean isCode(Path top) {
        String name = String.valueOf(top.getFileName());
        if (NOT_CODE.contains(name) || name.startsWith(".") || Files.exists(top.resolve("pyvenv.cfg"))) {
            return false;
        }
        try (Stream<Path> all = Files.walk(top, FileVisitOption.FOLLOW_LINKS)) {
            return all.anyMatch(file -> file.toString().endsWith(".py"));
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    /** PySpark itself is left out: a second copy on the path would not match the JVM. */
    private void install(Path target) throws IOException {
        Path requirements = folder.resolve("requirements.txt");
        if (!Files.exists(requirements)) {
            return;
        }
        installer.install(folder, target, List.of("--requirement", requirements.toString()));
        for (Path installed : MoreFiles.listFiles(target)) {
            if (String.valueOf(installed.getFileName()).matches("(pyspark|py4j)(-.*)?")) {
                delete(installed);
            }
        }
    }

    private static void delete(Path path) throws IOException {
        MoreFiles.deleteRecursively(path, RecursiveDeleteOption.ALLOW_INSECURE);
    }
}
