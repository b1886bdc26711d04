package dev.stoker.importer.draft;

import com.google.common.io.MoreFiles;
import java.io.ByteArrayOutputStream;
import java.io.File;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.FileVisitOption;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.LocalDateTime;
import java.util.List;
import java.util.NavigableMap;
import java.util.NavigableSet;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.function.Predicate;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import java.util.zip.ZipEntry;
import java.util.zip.ZipOutputStream;

/** Writes archives whose bytes depend only on the names and contents of their files. */
public final class Zips {
    private static final LocalDateTime TIME = LocalDateTime.of(2000, 1, 1, 0, 0);

    private Zips() {}

    /** The files below {@code root}, by their names in an archive, without compiled Python and hidden files. */
    public static NavigableMap<String, Path> files(Path root, Predicate<Path> wantedAtTop) throws IOException {
        NavigableMap<String, Path> files = new TreeMap<>();
        for (Path top : Files.isDirectory(root)
                ? MoreFiles.listFiles(root).stream().filter(wantedAtTop).toList()
                : List.<Path>of()) {
            try (Stream<Path> all = Files.walk(top, FileVisitOption.FOLLOW_LINKS)) {
                all.filter(Files::isRegularFile)
                        .forEach(file ->
                                files.put(root.relativize(file).toString().replace(File.separatorChar, '/'), file));
            }
        }
        files.keySet().removeIf(name -> name.matches("(.*/)?(__pycache__/.*|\\.[^/]*(/.*)?)|.*\\.pyc"));
        return files;
    }

    public static void write(Path zip, NavigableMap<String, Path> files) throws IOException {
        write(Files.newOutputStream(zip), files);
    }

    public static byte[] bytes(NavigableMap<String, Path> files) throws IOException {
        ByteArrayOutputStream zip = new ByteArrayOutputStream();
        write(zip, files);
        return zip.toByteArray();
    }

    /** Folders get entries of their own, without which Python finds no package that lacks an __init__.py. */
    private static void write(OutputStream zip, NavigableMap<String, Path> files) throws IOException {
        NavigableSet<String> names = new TreeSet<>(files.keySet());
        files.keySet()
                .forEach(name -> IntStream.range(0, name.length())
                        .filter(i -> name.charAt(i) == '/')
                        .forEach(i -> names.add(name.substring(0, i + 1))));
        try (ZipOutputStream out = new ZipOutputStream(zip)) {
            for (String name : names) {
                ZipEntry entry = new ZipEntry(name);
                entry.setTimeLocal(TIME);
                out.putNextEntry(entry);
                if (files.containsKey(name)) {
                    Files.copy(files.get(name), out);
                }
            }
        }
    }
}
