package dev.stoker.definitions.expression;

import dev.cel.common.ast.CelExpr;
import dev.stoker.definitions.BadValue;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * Refuses a comparison of text with a number or a boolean. In CEL, '0' == 0 is false, which would silently skip a step
 * in every run.
 */
final class ComparisonCheck {
    private final Map<Long, @Nullable Object> values = new HashMap<>();

    void check(CelExpr expression, @Nullable Object value) {
        values.put(expression.id(), value);
        if (expression.getKind() != CelExpr.ExprKind.Kind.CALL
                || !List.of("_==_", "_!=_", "@in").contains(expression.call().function())) {
            return;
        }
        Object left = values.get(expression.call().args().get(0).id());
        Object right = values.get(expression.call().args().get(1).id());
        Object other = expression.call().function().equals("@in") && right instanceof List<?> list && !list.isEmpty()
                ? list.get(0)
                : right;
        if (isTextAgainst(left, other) || isTextAgainst(other, left)) {
            throw new BadValue(
                    "it compares text with a number or a boolean, which are never equal", Cel.CONVERSION_HINT);
        }
    }

    private static boolean isTextAgainst(@Nullable Object text, @Nullable Object other) {
        return text instanceof String && (other instanceof Number || other instanceof Boolean);
    }
}
