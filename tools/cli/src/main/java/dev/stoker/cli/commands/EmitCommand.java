package dev.stoker.cli.commands;

import dev.stoker.cli.context.CliContext;
import dev.stoker.cli.context.Exit;
import dev.stoker.client.StokerClient;
import dev.stoker.client.api.Caller;
import dev.stoker.client.calendar.Events;
import dev.stoker.definitions.Texts;
import dev.stoker.workflows.api.EmitRequest;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(description = "Records an event, for the waits and triggers that name it.")
public final class EmitCommand implements Callable<Integer> {
    private final CliContext cli;

    @Parameters(index = "0", paramLabel = "NAME", description = "The event's name.")
    String name;

    @Parameters(index = "1..*", paramLabel = "KEY=VALUE", description = "Its values.")
    List<String> pairs = new ArrayList<>();

    @Option(
            names = {"-n", "--namespace"},
            paramLabel = "NS",
            description = "The job namespace. Without one, the worker's own and local runs see it.")
    @Nullable
    String namespace;

    public EmitCommand(CliContext cli) {
        this.cli = cli;
    }

    @Override
    public Integer call() {
        try (StokerClient client = Clients.open(cli)) {
            Events.Emitted emitted = client.events(Caller.ofProcess()).emit(new EmitRequest(name, values(), namespace));
            emitted.warnings().forEach(warning -> cli.note("warning: " + warning));
            cli.note(
                    emitted.recorded()
                            ? "Recorded " + name
                            : "Temporal holds " + name + " until a worker can record it.");
            return Exit.OK;
        }
    }

    private Map<String, String> values() {
        Map<String, String> values = new LinkedHashMap<>();
        for (String pair : pairs) {
            int equals = pair.indexOf('=');
            if (equals < 1) {
                throw Exit.usage("a value is KEY=VALUE, not " + Texts.quote(pair));
            }
            if (values.put(pair.substring(0, equals), pair.substring(equals + 1)) != null) {
                throw Exit.usage(Texts.quote(pair.substring(0, equals)) + " is given twice");
            }
        }
        return values;
    }
}
