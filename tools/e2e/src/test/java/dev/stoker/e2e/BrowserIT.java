package dev.stoker.e2e;

import static org.assertj.core.api.Assertions.assertThat;

import dev.stoker.activities.store.SavedRuns;
import dev.stoker.activities.store.Store;
import dev.stoker.definitions.run.Phase;
import dev.stoker.e2e.rig.Browser;
import dev.stoker.e2e.rig.OnCluster;
import dev.stoker.e2e.rig.Processes;
import dev.stoker.e2e.rig.Run;
import dev.stoker.workflows.api.RunStatus;
import dev.stoker.workflows.api.StepStatus;
import dev.stoker.workflows.state.AttemptStatus;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Instant;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;

/** The report and Temporal's Web UI, in Chromium. */
class BrowserIT extends OnCluster {
    private static final String SCRIPT = "<script>document.title='taken'</script>";

    @AutoClose
    final Browser browser = new Browser();

    @Test
    void bothShowWhatFailedAndKeepALogLineAsText() throws IOException {
        Run run = stack.startFile(
                space, Processes.write(Path.of("target/nightly.yaml"), BUSYBOX + """
            name: nightly
            params: {region: {default: emea}}
            steps:
              extract: {script: 'sleep 3', resources: {cpu: 100m, memory: 64Mi}}
              clean: {needs: extract, forEach: [de, fr, pl], script: 'sleep 2'}
              rates: {needs: extract, retry: {attempts: 2, delay: 1s}, script: 'sleep 1; echo the rates are not there yet; [ "$STOKER_ATTEMPT" = 2 ]'}
              join:
                needs: [clean, rates]
                resources: {cpu: 100m, memory: 64Mi}
                script: |
                  sleep 25; echo "joining 3 countries"; echo "ERROR bad row: %s"; exit 3
              publish: {needs: join, script: 'true'}
            finally:
              tidy: {script: 'true'}
            """.formatted(SCRIPT)));
        run.step("join", step -> step.phase() == Phase.Running);
        String page = stack.webUi() + "/namespaces/default/workflows/" + run.id() + "/"
                + stack.runs
                        .temporal()
                        .client()
                        .newUntypedWorkflowStub(run.id())
                        .describe()
                        .getExecution()
                        .getRunId();
        run.ends(Phase.Failed);

        browser.driver.get(page + "/user-metadata");
        assertThat(browser.shows("Attempts"))
                .containsPattern("join\\W+Failed\\W+1\\W+ExitCode")
                .contains("nightly");
        browser.screenshot("web-ui-details");
        browser.driver.get(page + "/timeline");
        assertThat(browser.shows("rates, attempt 2")).contains("step 'join' failed (ExitCode)");
        browser.screenshot("web-ui");

        Path report = Processes.folder("report").resolve("run.html");
        stack.stoker("report", run.id(), "-o", report.toString()).ok();
        browser.driver.get(report.toUri().toString());
        assertThat(browser.driver.getTitle()).isEqualTo(run.id() + ": Failed");
        assertThat(browser.all("script, [src], [href]")).isEmpty();
        assertThat(browser.all("details.failure pre").get(0).getText()).endsWith(SCRIPT);
        assertThat(browser.all("#graph .node.Failed"))
                .singleElement()
                .matches(node -> node.getText().contains("join"));
        assertThat(browser.all("#timeline tr.critical td:first-child"))
                .map(cell -> cell.getText())
                .contains("extract", "join", "tidy");
        Set<String> inks = new HashSet<>();
        for (String scheme : List.of("light", "dark")) {
            browser.prefer(scheme);
            inks.add(browser.all("h1").get(0).getCssValue("color"));
            browser.screenshot("report-" + scheme);
        }
        assertThat(inks).hasSize(2);
    }

    @Test
    void theReportHoldsFiveHundredSteps() throws IOException {
        List<StepStatus> steps = IntStream.range(0, 500)
                .mapToObj(i -> {
                    Phase phase = i % 97 == 3 ? Phase.Failed : Phase.Succeeded;
                    Instant at = Instant.EPOCH.plusSeconds(i);
                    return new StepStatus(
                            "s" + i,
                            phase,
                            null,
                            null,
                            i < 50 ? List.of() : List.of("s" + (i - 50)),
                            Map.of(),
                            List.of(new AttemptStatus(1, phase, null, null, null, null, at, at.plusSeconds(40))),
                            at,
                            at.plusSeconds(40),
                            false,
                            false,
                            List.of(),
                            null);
                })
                .toList();
        new SavedRuns(Store.fromEnvironment(stack.env))
                .save(new RunStatus(
                        space.name,
                        "wide",
                        Phase.Failed,
                        null,
                        null,
                        "local",
                        null,
                        "key",
                        Instant.EPOCH,
                        Instant.EPOCH.plusSeconds(540),
                        false,
                        null,
                        null,
                        null,
                        Map.of(),
                        Map.of(),
                        List.of(),
                        steps,
                        List.of(),
                        null,
                        null,
                        null));
        Path report = Processes.folder("report").resolve("run.html");
        stack.stoker("report", space.name, "-o", report.toString()).ok();

        browser.driver.get(report.toUri().toString());
        assertThat(browser.all("#graph .node")).hasSize(500);
        assertThat(browser.all("#timeline .track i")).hasSize(500);
        assertThat(browser.all("details.failure")).hasSize(6);
        browser.screenshot("report-500");
    }
}
