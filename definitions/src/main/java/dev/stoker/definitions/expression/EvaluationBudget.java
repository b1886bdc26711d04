package dev.stoker.definitions.expression;

import dev.cel.common.ast.CelExpr;
import dev.cel.common.values.CelByteString;
import dev.stoker.definitions.BadValue;
import dev.stoker.definitions.Limits;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * Limits how much data one evaluation builds and scans. CEL's own limit counts only iterations, and a string can
 * double in each.
 */
final class EvaluationBudget {
    /** Charged for every node that is evaluated, so that many small operations also reach the limit. */
    private static final int NODE_COST = 50;

    private long built;
    private long scanned;

    void charge(CelExpr expression, @Nullable Object value) {
        CelExpr.ExprKind.Kind kind = expression.getKind();
        if (isAccumulator(expression)
                || (kind == CelExpr.ExprKind.Kind.CALL
                        && expression.call().args().stream().anyMatch(EvaluationBudget::isAccumulator))) {
            return;
        }
        long size = size(value, kind);
        boolean buildsValue = kind == CelExpr.ExprKind.Kind.CALL
                || kind == CelExpr.ExprKind.Kind.LIST
                || kind == CelExpr.ExprKind.Kind.MAP;
        built += buildsValue && !(value instanceof Boolean) ? size : 0;
        scanned += size + NODE_COST;
        Values.checkSize(built);
        if (scanned > Limits.EXPRESSION_SIZE * 16L) {
            throw new BadValue("it costs more than the limit for one expression");
        }
    }

    long built() {
        return built;
    }

    /** A map that is only passed along, such as {@code params}, is not charged for its contents. */
    private static long size(@Nullable Object value, CelExpr.ExprKind.Kind kind) {
        if (value instanceof CelByteString bytes) {
            return bytes.size();
        }
        return value instanceof Map && kind != CelExpr.ExprKind.Kind.MAP ? 1 : Values.size(value);
    }

    /** A macro's result so far, which would otherwise be charged again in every iteration. */
    private static boolean isAccumulator(CelExpr expression) {
        return expression.getKind() == CelExpr.ExprKind.Kind.IDENT
                && expression.ident().name().matches("@result|__result__");
    }
}
