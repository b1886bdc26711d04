package dev.stoker.activities;

import dev.stoker.workflows.state.AttemptRef;
import dev.stoker.workflows.state.AttemptSpec;
import java.util.List;
import java.util.Map;

/** Attempts whose outputs are wanted. */
public final class Wanting {
    private Wanting() {}

    public static AttemptSpec declared(String fields, String... names) {
        return of(fields, 1, List.of(names), List.of(names));
    }

    public static AttemptSpec of(String fields, int number, List<String> wanted, List<String> declared) {
        AttemptSpec plain = Specs.of(fields);
        return new AttemptSpec(
                new AttemptRef(plain.ref().run(), "a", number),
                plain.task(),
                Map.of(),
                plain.files(),
                "",
                null,
                wanted,
                null,
                false,
                false,
                null,
                null,
                null,
                declared);
    }
}
