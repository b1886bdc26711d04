package dev.stoker.runners.kubernetes.pods;

import io.fabric8.kubernetes.api.model.LimitRange;
import io.fabric8.kubernetes.api.model.LimitRangeItem;
import io.fabric8.kubernetes.api.model.Quantity;
import java.math.BigDecimal;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;
import java.util.stream.Stream;

/**
 * What a namespace's LimitRanges say of a container's ephemeral storage, in bytes.
 *
 * @param limit what a container that names none gets
 * @param request likewise
 * @param max the highest limit that it may name
 * @param ratio how many times its request the limit may be
 */
public record DiskLimits(Optional<Long> limit, Optional<Long> request, Optional<Long> max, Optional<BigDecimal> ratio) {
    public static final String RESOURCE = "ephemeral-storage";
    public static final DiskLimits NONE = of(List.of());

    public static DiskLimits of(List<LimitRange> ranges) {
        List<LimitRangeItem> items = ranges.stream()
                .flatMap(range -> range.getSpec().getLimits().stream())
                .toList();
        // Any one of several defaults may apply, so the greatest is the only safe start.
        Optional<Long> usual = amounts(items, LimitRangeItem::getDefault)
                .max(BigDecimal::compareTo)
                .map(DiskLimits::bytes);
        // A maximum for the whole pod leaves an unknown room, since a webhook may add containers.
        boolean capsPods = items.stream()
                .anyMatch(item -> "Pod".equals(item.getType()) && item.getMax().containsKey(RESOURCE));
        return new DiskLimits(
                usual,
                least(items, LimitRangeItem::getDefaultRequest).map(DiskLimits::bytes),
                capsPods && usual.isPresent()
                        ? usual
                        : least(items, LimitRangeItem::getMax).map(DiskLimits::bytes),
                least(items, LimitRangeItem::getMaxLimitRequestRatio));
    }

    /** The same, with this as a further maximum. */
    public DiskLimits atMost(long bytes) {
        return new DiskLimits(limit, request, Optional.of(Math.min(bytes, max.orElse(bytes))), ratio);
    }

    /** Whether a container could have a limit above the default, with its request raised too or as it is. */
    public boolean leavesRoom(boolean withRequest) {
        return limit.map(usual -> (withRequest ? max.orElse(Long.MAX_VALUE) : ceiling(request.orElse(usual))) > usual)
                .orElse(true);
    }

    /** The highest limit that goes with this request. */
    long ceiling(long requested) {
        Optional<Long> byRatio = ratio.map(times -> bytes(times.multiply(BigDecimal.valueOf(requested))));
        return Stream.concat(max.stream(), byRatio.stream()).reduce(Long.MAX_VALUE, Math::min);
    }

    private static Optional<BigDecimal> least(
            List<LimitRangeItem> items, Function<LimitRangeItem, Map<String, Quantity>> field) {
        return amounts(items, field).min(BigDecimal::compareTo);
    }

    private static Stream<BigDecimal> amounts(
            List<LimitRangeItem> items, Function<LimitRangeItem, Map<String, Quantity>> field) {
        return items.stream()
                .flatMap(item -> Stream.ofNullable(field.apply(item).get(RESOURCE)))
                .map(Quantity::getNumericalAmount);
    }

    static long bytes(BigDecimal amount) {
        return amount.min(BigDecimal.valueOf(Long.MAX_VALUE / 2)).longValue();
    }
}
