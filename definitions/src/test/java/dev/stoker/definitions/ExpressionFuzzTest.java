package dev.stoker.definitions;

import static org.assertj.core.api.Assertions.assertThat;

import dev.stoker.definitions.expression.RunFacts;
import dev.stoker.definitions.expression.Template;
import dev.stoker.definitions.expression.Variables;
import dev.stoker.fuzz.Fuzzing;
import java.util.List;
import java.util.Map;
import java.util.Random;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.lifecycle.AddLifecycleHook;
import net.jqwik.api.statistics.Statistics;

/**
 * Expressions run in the workflow, where any other exception would wedge a run, and a replay must get the same text.
 */
@AddLifecycleHook(Fuzzing.class)
class ExpressionFuzzTest {
    private static final Variables VARIABLES = RunFacts.SAMPLE.with(Map.of("a", "x", "l", List.of("1", 2L)));

    @Property(tries = 1_500)
    void anExpressionGivesTheSameTextTwiceOrABadValue(@ForAll Random random) {
        Generated generated = new Generated(random);
        String source = generated.expression(3);
        String text = "${{ " + (random.nextInt(5) == 0 ? generated.damaged(source) : source) + " }}";
        boolean filled = false;
        try {
            assertThat(Template.parse(text).text(VARIABLES))
                    .as(text)
                    .isEqualTo(Template.parse(text).text(VARIABLES))
                    .doesNotContain("CelUnknownSet");
            filled = true;
        } catch (BadValue e) {
            assertThat(e.getMessage()).as(text).isNotBlank().doesNotContain("Exception");
        } catch (RuntimeException e) {
            throw new AssertionError(text, e);
        }
        Statistics.collect(filled);
        Statistics.coverage(values -> values.check(true).percentage(share -> share > 15));
    }
}
