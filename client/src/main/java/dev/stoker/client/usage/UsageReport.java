package dev.stoker.client.usage;

import com.fasterxml.jackson.annotation.JsonIgnore;
import dev.stoker.activities.usage.PodUsage;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The usage of a run, or of a pipeline's recent runs. It is also the JSON that {@code stoker usage} prints.
 *
 * @param id null for a pipeline's report
 * @param advice from all of the pipeline's recent runs, even in the report of one run
 * @param pods the records that the rows sum up
 * @param store the address of the store that was read
 */
public record UsageReport(
        @Nullable String id,
        String pipeline,
        long runs,
        @Nullable String currency,
        List<UsageRow> steps,
        UsageRow total,
        List<Advice> advice,
        @JsonIgnore List<PodUsage> pods,
        @JsonIgnore String store) {}
