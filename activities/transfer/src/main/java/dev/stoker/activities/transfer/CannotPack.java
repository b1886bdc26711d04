package dev.stoker.activities.transfer;

import java.io.IOException;

/** What a step left cannot be an artifact. Packing it again would not help, and the message says what to change. */
public final class CannotPack extends IOException {
    private static final long serialVersionUID = 1;

    public CannotPack(String message) {
        super(message);
    }
}
