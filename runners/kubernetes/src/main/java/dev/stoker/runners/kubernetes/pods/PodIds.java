package dev.stoker.runners.kubernetes.pods;

import com.google.common.primitives.Longs;
import dev.stoker.definitions.model.Spark;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** What a pod names in place of Spark's user and group. Null leaves that id to the cluster. */
public record PodIds(@Nullable Long user, @Nullable Long group) {
    public static final PodIds SPARK = new PodIds((long) Spark.USER, (long) Spark.USER);
    public static final PodIds ASSIGNED = new PodIds(null, null);

    private static final String USERS = "openshift.io/sa.scc.uid-range";
    private static final String GROUPS = "openshift.io/sa.scc.supplemental-groups";

    /**
     * The ids that OpenShift would assign in a namespace with these annotations. They are named, since it assigns none to
     * the pods of an administrator.
     */
    public static Optional<PodIds> ofOpenShift(Map<String, String> annotations) {
        return firstOf(annotations.get(USERS))
                .map(user -> new PodIds(user, firstOf(annotations.get(GROUPS)).orElse(user)));
    }

    /** A range is START/LENGTH or START-END, and commas join several. */
    private static Optional<Long> firstOf(@Nullable String ranges) {
        return Optional.ofNullable(ranges).map(text -> Longs.tryParse(text.split("[/,-]", 2)[0].strip()));
    }

    /** Any user other than Spark's is the step's own choice, and stays. */
    @Nullable
    Long inPlaceOf(@Nullable Long wanted) {
        return wanted != null && wanted == Spark.USER ? user : wanted;
    }
}
