package dev.stoker.definitions.value;

import com.fasterxml.jackson.annotation.JsonCreator;
import com.fasterxml.jackson.annotation.JsonValue;
import dev.stoker.definitions.BadValue;
import dev.stoker.definitions.Texts;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** The CPU and memory that a node has free for executors. */
public record NodeSize(Cpu cpu, Size memory) {
    @JsonCreator(mode = JsonCreator.Mode.DELEGATING)
    public static NodeSize parse(String text) {
        Matcher matcher = Pattern.compile("(?i)\\s*([\\d.]+m?) ?(?:v?cpus?)?\\s*,\\s*(\\S.*)")
                .matcher(text);
        if (!matcher.matches()) {
            throw new BadValue(Texts.quote(text) + " is not a node's size", "write it like 16cpu,64Gi");
        }
        return new NodeSize(Cpu.parse(matcher.group(1)), Size.parse(matcher.group(2)));
    }

    @JsonValue
    @Override
    public String toString() {
        return cpu + "cpu," + memory;
    }
}
