package dev.stoker.cli.commands;

import dev.stoker.client.definition.DefinitionFiles;
import dev.stoker.client.definition.DefinitionSource;
import dev.stoker.definitions.Position;
import dev.stoker.definitions.Problems;
import dev.stoker.definitions.load.Loaded;
import dev.stoker.definitions.load.Loader;
import dev.stoker.definitions.load.Request;
import dev.stoker.definitions.load.Sources;
import dev.stoker.importer.Importer;
import dev.stoker.importer.draft.Options;
import java.nio.file.Path;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** A definition that a command's argument names. It may be a Dataproc workflow template, which is imported on the way. */
record DefinitionArgument(String file) implements DefinitionSource {
    @Override
    public Loaded load(@Nullable String profile, @Nullable String on) {
        Problems problems = new Problems();
        String text = DefinitionFiles.text(file, problems);
        Sources beside = DefinitionFiles.beside(Path.of(file));
        if (!Importer.isDataproc(file, text)) {
            return Loader.load(new Request(file, text, beside, profile, on), problems);
        }
        Options defaults = new Options(Path.of(file), Map.of(), null, false, false, Map.of());
        Importer.Result imported = Importer.ofFile(file, text, defaults, beside);
        for (var warning : imported.warnings()) {
            Position position = new Position(warning.file(), warning.line(), warning.column());
            problems.warning(position, 1, warning.message(), warning.hint());
        }
        Loaded loaded = Loader.load(new Request(file, imported.text(), beside, profile, on));
        return new Loaded(loaded.definition(), loaded.contents(), problems.list(), loaded.request(), Map.of());
    }
}
