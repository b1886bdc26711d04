package dev.stoker.client.pipelines;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import com.google.common.io.ByteSource;
import com.google.common.io.MoreFiles;
import dev.stoker.activities.store.ShippedFiles;
import dev.stoker.activities.support.Disk;
import dev.stoker.client.api.ClientErrors;
import dev.stoker.client.api.ConflictException;
import dev.stoker.client.api.RefusedException;
import dev.stoker.client.connection.StoreLocator;
import dev.stoker.definitions.Texts;
import dev.stoker.definitions.model.Locations;
import dev.stoker.definitions.run.Names;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.function.Consumer;
import java.util.stream.Stream;

/** A deployed pipeline's definition and its files, to be written into a folder. */
public final class DefinitionExport {
    private final String name;
    private final DeployedDefinition deployed;
    private final StoreLocator stores;

    DefinitionExport(String name, DeployedDefinition deployed, StoreLocator stores) {
        this.name = name;
        this.deployed = deployed;
        this.stores = stores;
    }

    /** Writes into a new or empty folder, and gives {@code written} each file's path. */
    public void writeTo(Path folder, Consumer<Path> written) {
        ClientErrors.run(() -> {
            try {
                write(folder.toAbsolutePath().normalize(), written);
            } catch (IOException e) {
                throw new RefusedException(Texts.reason(e), e);
            }
        });
    }

    private void write(Path root, Consumer<Path> written) throws IOException {
        if (!Disk.list(root).isEmpty()) {
            throw new ConflictException(root + " is not empty");
        }
        Map<String, ByteSource> files = filesByRelativePath();
        // A definition that ships files from above its folder is put deep enough for them to stay inside the root.
        long depth = files.keySet().stream()
                .mapToLong(
                        path -> Stream.of(path.split("/")).filter(".."::equals).count())
                .max()
                .orElse(0);
        Path folder = root.resolve("pipeline/".repeat((int) depth));
        for (Map.Entry<String, ByteSource> file : files.entrySet()) {
            Path path = folder.resolve(file.getKey()).normalize();
            Files.createDirectories(requireNonNull(path.getParent()));
            file.getValue().copyTo(MoreFiles.asByteSink(path, StandardOpenOption.CREATE_NEW));
            written.accept(path);
        }
    }

    private Map<String, ByteSource> filesByRelativePath() {
        Map<String, ByteSource> files = new LinkedHashMap<>();
        files.put(
                Names.slug(name, 60) + ".yaml", ByteSource.wrap(deployed.text().getBytes(UTF_8)));
        deployed.options()
                .files()
                .forEach((path, content) -> files.put(Locations.resolve("", path), ByteSource.wrap(content)));
        deployed.options().large().forEach((path, hash) -> {
            Path inStore = new ShippedFiles(stores.configured()).require(path, hash);
            files.put(Locations.resolve("", path), MoreFiles.asByteSource(inStore));
        });
        return files;
    }
}
