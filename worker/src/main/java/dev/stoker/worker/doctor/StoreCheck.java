package dev.stoker.worker.doctor;

import dev.stoker.activities.Refused;
import dev.stoker.activities.Unavailable;
import dev.stoker.activities.kubeapi.ServedStore;
import dev.stoker.activities.store.Remote;
import dev.stoker.activities.store.Store;
import dev.stoker.definitions.BadValue;
import dev.stoker.definitions.Texts;
import dev.stoker.definitions.value.Size;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.UUID;
import java.util.function.Supplier;

/** Whether the store can be read, and written if it is this machine's to write. */
final class StoreCheck {
    private static final long MIN_FREE_BYTES = 100 << 20;

    private StoreCheck() {}

    static Check of(Supplier<Store> opener) {
        try {
            Store store = opener.get();
            Remote remote = store.mirror().remote();
            String key = "doctor-" + UUID.randomUUID();
            Path probe = store.root().resolve(key);
            store.write(probe, new byte[1]);
            try {
                if (remote instanceof ServedStore served) {
                    remote.list(key);
                    return served.detour()
                            .map(why -> Check.warning(
                                    "store",
                                    store
                                            + " can be read only by a port-forward, which the chart does not allow its users",
                                    why))
                            .orElseGet(() -> Check.ok("store", store + " can be read"));
                } else if (remote != null) {
                    remote.put(key, probe);
                    remote.delete(key);
                }
            } finally {
                Files.delete(probe);
            }
            long free = Files.getFileStore(store.root()).getUsableSpace();
            return free > MIN_FREE_BYTES
                    ? Check.ok("store", store + " can be written")
                    : Check.warning(
                            "store",
                            store + " has " + Size.shown(free) + " free",
                            "make room, or shorten STOKER_RETENTION");
        } catch (IOException | Refused | Unavailable | BadValue e) {
            return Check.failed(
                    "store",
                    Texts.reason(e),
                    "set STOKER_STORE to a folder or bucket that you can write; for the chart's store, be among its users");
        }
    }
}
