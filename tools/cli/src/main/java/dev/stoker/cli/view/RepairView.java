package dev.stoker.cli.view;

import dev.stoker.cli.context.CliContext;
import dev.stoker.workflows.repair.RepairLink;
import dev.stoker.workflows.repair.RepairProgress;
import dev.stoker.workflows.state.Slot;
import java.util.HashMap;
import java.util.Map;

/** Shows each change in a repair's chain on stderr, and how the repair ended. */
public final class RepairView {
    private final CliContext cli;
    private final Map<Slot, String> shown = new HashMap<>();

    public RepairView(CliContext cli) {
        this.cli = cli;
    }

    public void update(RepairLink link) {
        String line = link.day() + ": " + standing(link);
        if (link.state() != RepairLink.State.Pending && !line.equals(shown.put(link.slot(), line))) {
            cli.note(line);
        }
    }

    public void summary(RepairProgress end) {
        Table table = new Table("PIPELINE", "DATE", "STATE", "RUN", "NOTE");
        end.links()
                .forEach(link -> table.row(
                        link.slot().pipeline(),
                        link.slot().date().toString(),
                        link.state().name(),
                        link.slot().runId(),
                        note(link)));
        table.lines().forEach(cli::print);
    }

    private static String standing(RepairLink link) {
        return link.state() + (note(link).isEmpty() ? "" : " (" + note(link) + ")");
    }

    private static String note(RepairLink link) {
        return link.message() != null ? link.message() : link.rerun() ? "rerun" : "";
    }
}
