package dev.stoker.client.pipelines;

import static java.util.Objects.requireNonNullElse;

import dev.stoker.activities.calendar.CalendarStore;
import dev.stoker.activities.calendar.Deployment;
import dev.stoker.activities.days.ScheduleSync;
import dev.stoker.activities.executions.Executions;
import dev.stoker.activities.executions.TemporalConnection;
import dev.stoker.activities.store.Store;
import dev.stoker.client.StokerClient;
import dev.stoker.client.api.Caller;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Clock;
import java.time.InstantSource;
import java.time.ZoneOffset;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.io.TempDir;

/** A client on fake Schedules, a folder of definitions, and the part of a worker that records deploys. */
abstract class DeployRig {
    static final String DAILY = "schedule: {cron: '0 6 * * *'}";
    static final String STEPS = "steps: {a: {image: i, script: x}}";

    final FakeScheduleService temporal = new FakeScheduleService();
    final List<String> said = new ArrayList<>();
    Path folder;
    Pipelines pipelines;
    CalendarStore calendar;
    private TemporalConnection connection;

    @BeforeEach
    void connect(@TempDir Path root) throws IOException {
        folder = Files.createDirectory(root.resolve("pipelines"));
        connection = temporal.connect();
        StokerClient client = StokerClient.builder()
                .temporal(connection)
                .store(new Store(root.resolve("store")))
                .taskQueue("queue")
                .notices(said::add)
                .clock(Clock.fixed(temporal.now, ZoneOffset.UTC))
                .build();
        pipelines = client.pipelines(new Caller("ada"));
        calendar = client.backend().calendar();
    }

    @AfterEach
    void disconnect() {
        connection.close();
    }

    ScheduleSync worker(String installation, String queue, String defaultNamespace) {
        Clock clock = ((InstantSource) () -> temporal.now).withZone(ZoneOffset.UTC);
        return new ScheduleSync(
                new Executions(connection.client()),
                calendar,
                new ScheduleSync.Site(
                        installation, queue, (runner, asked) -> requireNonNullElse(asked, defaultNamespace)),
                clock);
    }

    ScheduleSync worker() {
        return worker("test", "queue", "jobs");
    }

    void write(String path, String... lines) {
        try {
            Files.createDirectories(folder.resolve(path).getParent());
            Files.writeString(folder.resolve(path), String.join("\n", lines) + "\n");
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    void pipeline(String name, String fields) {
        write(name + ".yaml", "name: " + name, fields, fields.contains("steps:") ? "" : STEPS);
    }

    DeployFiles files(String... paths) {
        return DeployFiles.of(
                        paths.length == 0
                                ? List.of(folder)
                                : Stream.of(paths).map(folder::resolve).toList())
                .onSkip(skip -> said.add(skip.replace(folder + "/", "")))
                .onWarning(warning -> said.add(warning.message()));
    }

    /** Returns the changes, as in "Create orders". */
    List<String> deploy(DeployFiles request) {
        DeployPlan plan = pipelines.plan(request);
        pipelines.apply(plan, new DeployListener() {});
        plan.changes().forEach(change -> said.addAll(change.notes()));
        return plan.changes().stream()
                .map(change -> change.action() + " " + change.name())
                .toList();
    }

    /** Returns its version. */
    String deploy(String name, String fields) {
        pipeline(name, fields);
        deploy(files(name + ".yaml"));
        return pipelines.definition(name).options().version();
    }

    void rollBack(String name, String version) {
        pipelines.apply(pipelines.planRollback(name, version, warning -> {}), new DeployListener() {});
    }

    List<Deployment> history(String name) {
        return calendar.deployments().history(name).orElseThrow().changes();
    }
}
