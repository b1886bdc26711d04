package dev.stoker.runners.dataproc;

import dev.stoker.activities.Runner;
import dev.stoker.activities.RunnerPlugin;
import dev.stoker.activities.service.ServiceRunner;

/** Registers the {@code dataproc} runner. */
public final class DataprocPlugin implements RunnerPlugin {
    @Override
    public Runner create(RunnerPlugin.Context context) {
        return new ServiceRunner("dataproc", new DataprocService(new Google(context.env())), context);
    }
}
