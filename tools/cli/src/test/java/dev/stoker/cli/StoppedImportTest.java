package dev.stoker.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import java.nio.file.Path;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class StoppedImportTest {
    /** Its result is read, so the importer wraps the program to collect what it prints. */
    private static final String ARGO = """
            apiVersion: argoproj.io/v1alpha1
            kind: Workflow
            metadata: {name: flow}
            spec:
              entrypoint: main
              templates:
                - name: main
                  steps:
                    - - {name: work, template: work}
                    - - {name: next, template: work, when: '{{steps.work.outputs.result}} == again'}
                - name: work
                  script:
                    image: busybox
                    command: [sh]
                    source: |
                      trap 'sleep 0.3; echo saved; exit 1' TERM
                      echo $$ > "$DIR/pids"
                      while :; do sleep 0.1 || :; done 2>/dev/null
            """;

    @Test
    void aWrappedProgramIsToldToStopAndKeepsItsLines(@TempDir Path folder) {
        Cli cli = new Cli(folder);
        String pipeline = cli.file(
                "p.yaml", cli.stoker("import", cli.file("in.yaml", ARGO)).out());
        CompletableFuture<Cli.Result> run = CompletableFuture.supplyAsync(
                () -> cli.stoker("run", pipeline, "--id", "r"), work -> new Thread(work).start());
        cli.pids(1);

        // Other terminals see a run only a moment after its first step has started.
        await().atMost(Duration.ofMinutes(1))
                .until(() -> cli.stoker("cancel", "r").code() == 0);

        assertThat(run.join().code()).isEqualTo(1);
        assertThat(cli.stoker("logs", "r", "--no-prefix").out()).isEqualTo("saved\n");
    }
}
