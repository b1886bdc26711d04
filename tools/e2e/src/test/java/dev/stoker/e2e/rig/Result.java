package dev.stoker.e2e.rig;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.stoker.definitions.Json;
import dev.stoker.workflows.api.RunStatus;

/** What a command printed. */
public record Result(int code, String out, String err) {
    public Result ok() {
        return exits(0);
    }

    public Result exits(int expected) {
        assertThat(code)
                .as("exit code of a command that printed:%n%s%n%s", out, err)
                .isEqualTo(expected);
        return this;
    }

    public RunStatus status() {
        return Json.read(out, RunStatus.class);
    }

    public JsonNode json() {
        return Json.read(out, JsonNode.class);
    }
}
