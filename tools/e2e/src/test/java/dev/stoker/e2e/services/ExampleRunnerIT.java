package dev.stoker.e2e.services;

import com.example.ProcessPluginTest;
import dev.stoker.e2e.rig.Jobs;
import dev.stoker.e2e.rig.StartsSpark;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.Map;

/** Runs the contract test of runners/example, with the spark-submit of the suite's Python. */
@StartsSpark
class ExampleRunnerIT extends ProcessPluginTest {
    @Override
    protected Map<String, Object> step(long seconds, int exitCode, String echo) {
        String path = Path.of(System.getenv("STOKER_E2E_PYTHON")).getParent() + ":" + System.getenv("PATH");
        Map<String, Object> step = new HashMap<>(super.step(seconds, exitCode, echo));
        step.put(
                "env",
                Map.of(
                        "PATH",
                        Map.of("value", path),
                        "SPARK_LOCAL_IP",
                        Map.of("value", "127.0.0.1"),
                        "JAVA_TOOL_OPTIONS",
                        Map.of("value", Jobs.QUICK_START)));
        return step;
    }
}
