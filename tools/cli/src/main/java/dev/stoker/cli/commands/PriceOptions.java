package dev.stoker.cli.commands;

import dev.stoker.activities.support.SettingsFile;
import dev.stoker.cli.context.CliContext;
import dev.stoker.client.usage.Prices;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The option that names a price list. */
final class PriceOptions {
    @Option(
            names = "--prices",
            paramLabel = "FILE",
            description = "A price list, in place of the one that STOKER_PRICES names.")
    @Nullable
    String file;

    @Nullable
    Prices read(CliContext cli) {
        String name = file != null ? file : cli.env().get("STOKER_PRICES");
        return name == null || name.isEmpty() ? null : SettingsFile.read(Path.of(name), Prices.class);
    }
}
