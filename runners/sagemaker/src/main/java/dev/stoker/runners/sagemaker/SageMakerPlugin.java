package dev.stoker.runners.sagemaker;

import dev.stoker.activities.Runner;
import dev.stoker.activities.RunnerPlugin;
import dev.stoker.activities.service.ServiceRunner;

/** Registers the {@code sagemaker} runner. */
public final class SageMakerPlugin implements RunnerPlugin {
    @Override
    public Runner create(RunnerPlugin.Context context) {
        return new ServiceRunner("sagemaker", new SageMakerService(new Amazon(context.env())), context);
    }
}
