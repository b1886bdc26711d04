package dev.stoker.definitions;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.stoker.definitions.expression.RunFacts;
import dev.stoker.definitions.load.Loaded;
import dev.stoker.definitions.model.Definition;
import dev.stoker.definitions.plan.Plan;
import dev.stoker.fuzz.Fuzzing;
import java.nio.charset.Charset;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Random;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.lifecycle.AddLifecycleHook;
import net.jqwik.api.statistics.Statistics;

/** Whatever a file holds, it is loaded or refused with problems that name it. */
@AddLifecycleHook(Fuzzing.class)
class LoaderFuzzTest {
    private static final Map<String, String> FILES =
            Map.of("in.yaml", "name: q\nsteps: {c: {script: x}}", "q.sql", "select 1", "job.py", "", "a", "a=b");

    @Property(tries = 300)
    void anyBytes(@ForAll byte[] bytes) {
        loads(bytes, null);
    }

    @Property(tries = 400)
    void damagedFilesInAnyEncoding(@ForAll Random random) {
        Generated generated = new Generated(random);
        Charset charset = Charset.forName(
                generated.oneOf(List.of("UTF-8", "UTF-8", "UTF-16", "UTF-16LE", "UTF-32", "windows-1252")));
        byte[] bytes = generated.damaged(generated.pipeline()).getBytes(charset);
        if (random.nextInt(4) == 0) {
            bytes[random.nextInt(bytes.length)] = (byte) random.nextInt();
        }
        loads(bytes, "x");
    }

    @Property(tries = 800)
    void pipelinesOfRandomFields(@ForAll Random random) {
        Statistics.collect(loads(new Generated(random).pipeline().getBytes(UTF_8), random.nextBoolean() ? "x" : null));
        Statistics.coverage(loaded -> loaded.check(true).percentage(share -> share > 5));
    }

    private static boolean loads(byte[] bytes, String profile) {
        try {
            Loaded loaded = Pipelines.load(bytes, profile, FILES);
            String stored = Json.write(loaded.definition());
            assertThat(Json.write(Json.read(stored, Definition.class))).isEqualTo(stored);
            Plan.of(
                    loaded.definition(),
                    loaded.knownParams(Map.of(), RunFacts.SAMPLE),
                    RunFacts.SAMPLE,
                    labels -> Optional.empty());
            return true;
        } catch (InvalidDefinition e) {
            assertThat(e.problems()).anyMatch(Problem::isError).allSatisfy(problem -> {
                assertThat(problem.file()).isNotEmpty();
                assertThat(problem.render()).doesNotContain("Exception", "\u001b");
            });
            return false;
        } catch (RuntimeException e) {
            throw new AssertionError(new String(bytes, UTF_8), e);
        }
    }
}
