package dev.stoker.runners.kubernetes;

import com.google.common.cache.CacheBuilder;
import dev.stoker.activities.Refused;
import dev.stoker.activities.Unavailable;
import dev.stoker.activities.access.NamespaceShares;
import dev.stoker.workflows.state.RunRef;
import java.util.Collections;
import java.util.Set;
import org.slf4j.LoggerFactory;

/** The runs that really ran in a namespace, according to Temporal or the store. A pod's labels are no evidence. */
final class KnownRuns {
    private final NamespaceShares shares;
    private final Set<RunRef> known = Collections.newSetFromMap(CacheBuilder.newBuilder()
            .maximumSize(10_000)
            .<RunRef, Boolean>build()
            .asMap());

    KnownRuns(NamespaceShares shares) {
        this.shares = shares;
    }

    void add(RunRef run) {
        known.add(run);
    }

    /** Throws {@link Unavailable} if the store cannot say just now. */
    boolean contains(RunRef run) {
        try {
            if (!known.contains(run) && shares.has(run)) {
                known.add(run);
            }
        } catch (Refused e) {
            LoggerFactory.getLogger(KnownRuns.class)
                    .warn("the last logs of {} are not saved: {}", run.id(), e.getMessage());
        }
        return known.contains(run);
    }
}
