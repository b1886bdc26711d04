package com.example;

import dev.stoker.activities.Runner;
import dev.stoker.activities.RunnerPlugin;
import dev.stoker.activities.service.ServiceRunner;

/** The class that the worker loads, since {@code META-INF/services} names it. Pipelines call its runner "process". */
public final class ProcessPlugin implements RunnerPlugin {
    @Override
    public Runner create(RunnerPlugin.Context context) {
        return new ServiceRunner("process", new ProcessService(), context);
    }
}
