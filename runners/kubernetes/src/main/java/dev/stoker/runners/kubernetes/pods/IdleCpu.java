package dev.stoker.runners.kubernetes.pods;

import io.fabric8.kubernetes.api.model.LimitRange;
import io.fabric8.kubernetes.api.model.LimitRangeItem;
import io.fabric8.kubernetes.api.model.Quantity;
import java.math.BigDecimal;
import java.math.RoundingMode;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.stream.Stream;

/** The CPU request of a container that mostly waits and names no CPU limit. */
public final class IdleCpu {
    public static final Quantity USUAL = new Quantity("10m");

    private IdleCpu() {}

    /** The usual request, raised to these ranges' minimum and to what their ratio allows beside their default limit. */
    public static Quantity within(List<LimitRange> ranges) {
        List<LimitRangeItem> items = ranges.stream()
                .flatMap(range -> range.getSpec().getLimits().stream())
                .filter(item -> "Container".equals(item.getType()))
                .toList();
        Stream<BigDecimal> byRatio = cpu(items, LimitRangeItem::getDefault)
                .flatMap(limit -> cpu(items, LimitRangeItem::getMaxLimitRequestRatio)
                        .map(ratio -> limit.divide(ratio, 3, RoundingMode.CEILING)));
        BigDecimal cores = Stream.concat(cpu(items, LimitRangeItem::getMin), byRatio)
                .reduce(USUAL.getNumericalAmount(), BigDecimal::max);
        return new Quantity(cores.movePointRight(3).setScale(0, RoundingMode.CEILING) + "m");
    }

    private static Stream<BigDecimal> cpu(
            List<LimitRangeItem> items, Function<LimitRangeItem, Map<String, Quantity>> field) {
        return items.stream()
                .flatMap(item -> Stream.ofNullable(field.apply(item).get("cpu")))
                .map(Quantity::getNumericalAmount);
    }
}
