package dev.stoker.activities.transfer;

import java.io.IOException;

/** A stream is not the one that was packed. The message is a clause about it, such as "it is cut short". */
public final class DamagedPack extends IOException {
    private static final long serialVersionUID = 1;

    public DamagedPack(String message) {
        super(message);
    }
}
