package dev.stoker.activities.step;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIOException;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.stoker.activities.Refused;
import dev.stoker.definitions.Json;
import dev.stoker.definitions.Limits;
import dev.stoker.fixtures.Specs;
import dev.stoker.workflows.state.AttemptSpec;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class ArgumentLimitsTest {
    /** The value comes in after the file's own checks, as an expression's does. */
    private static AttemptSpec filled(String fields, String value) {
        return Json.read(Json.write(Specs.of(fields)).replace("\"VALUE\"", Json.write(value)), AttemptSpec.class);
    }

    @ParameterizedTest
    @CsvSource(
            delimiter = '|',
            value = {
                "{script: VALUE} | script",
                "{command: [echo, VALUE]} | command[1]",
                "{script: echo, args: [VALUE]} | args[0]",
                "{script: echo, env: {IDS: VALUE}} | env.IDS",
                "{spark: {main: a.py, args: [x, VALUE]}} | spark.args[1]",
                "{spark: {sql: 'select :ids', params: {ids: VALUE}}} | spark.params.ids",
                "{spark: {main: a.py, conf: {spark.ids: VALUE}}} | spark.conf.spark.ids"
            })
    void whatTheKernelWouldRefuseIsNamed(String fields, String field) {
        assertThatThrownBy(() -> ArgumentLimits.check(filled(fields, "é".repeat(Limits.ARGUMENT_BYTES / 2))))
                .isInstanceOf(Refused.class)
                .hasMessageStartingWith(field + " has 131,")
                .hasMessageContaining("128 KiB");
        assertThatThrownBy(() -> ArgumentLimits.check(filled(fields, "a\0b")))
                .hasMessageStartingWith(field + " has a NUL");
    }

    @Test
    void theLimitIsTheKernelsToTheByte() throws Exception {
        String longest = "x".repeat(Limits.ARGUMENT_BYTES - "V=".length() - 1);
        ProcessBuilder process = new ProcessBuilder("true");

        process.environment().put("V", longest);
        assertThat(process.start().waitFor()).isZero();
        ArgumentLimits.check(filled("{script: echo, env: {V: VALUE}}", longest));

        process.environment().put("V", longest + "x");
        assertThatIOException().isThrownBy(process::start);
        assertThatThrownBy(() -> ArgumentLimits.check(filled("{script: echo, env: {V: VALUE}}", longest + "x")))
                .isInstanceOf(Refused.class);
    }
}
