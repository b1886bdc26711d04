package dev.stoker.definitions.expression;

import dev.cel.common.CelAbstractSyntaxTree;
import dev.cel.common.ast.CelConstant;
import dev.cel.common.ast.CelExpr;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;

/** Finds the paths that an expression reads by walking CEL's syntax tree from left to right. */
final class TreeReferences {
    private final List<List<String>> references = new ArrayList<>();

    /** The variables of the macros around the node that is being visited. They hide Stoker's of the same name. */
    private final Deque<String> macroVariables = new ArrayDeque<>();

    private TreeReferences() {}

    static List<List<String>> in(CelAbstractSyntaxTree tree) {
        TreeReferences walker = new TreeReferences();
        walker.visit(tree.getExpr());
        return List.copyOf(walker.references);
    }

    private void visit(CelExpr node) {
        Optional<List<String>> path = path(node);
        if (path.isPresent()) {
            if (!macroVariables.contains(path.get().get(0))) {
                references.add(path.get());
            }
            return;
        }
        children(node).forEach(this::visit);
        if (node.getKind() == CelExpr.ExprKind.Kind.COMPREHENSION) {
            visitMacroBody(node.comprehension());
        }
    }

    private void visitMacroBody(CelExpr.CelComprehension macro) {
        macroVariables.push(macro.iterVar());
        visit(macro.loopStep());
        macroVariables.pop();
    }

    /** The node as one of Stoker's variables followed by fields and constant keys, if it is nothing else. */
    private static Optional<List<String>> path(CelExpr node) {
        return switch (node.getKind()) {
            case IDENT ->
                Optional.of(node.ident().name()).filter(Cel::isVariable).map(List::of);
            case SELECT -> extended(node.select().operand(), node.select().field());
            case CALL ->
                constantKey(node.call())
                        .flatMap(key -> extended(node.call().args().get(0), key));
            default -> Optional.empty();
        };
    }

    private static Optional<List<String>> extended(CelExpr operand, String name) {
        return path(operand)
                .map(start -> Stream.concat(start.stream(), Stream.of(name)).toList());
    }

    /** The key of a call such as {@code params['name']}. */
    private static Optional<String> constantKey(CelExpr.CelCall call) {
        if (!call.function().equals("_[_]")) {
            return Optional.empty();
        }
        CelConstant key = call.args().get(1).constantOrDefault();
        return key.getKind() == CelConstant.Kind.STRING_VALUE ? Optional.of(key.stringValue()) : Optional.empty();
    }

    /** A macro such as map() is a comprehension in the tree. Of the user's code, only its range is outside its body. */
    private static List<CelExpr> children(CelExpr node) {
        return switch (node.getKind()) {
            case NOT_SET, CONSTANT, IDENT -> List.of();
            case SELECT -> List.of(node.select().operand());
            case CALL ->
                Stream.concat(node.call().target().stream(), node.call().args().stream())
                        .toList();
            case LIST -> node.list().elements();
            case MAP ->
                node.map().entries().stream()
                        .flatMap(entry -> Stream.of(entry.key(), entry.value()))
                        .toList();
            case STRUCT ->
                node.struct().entries().stream()
                        .map(CelExpr.CelStruct.Entry::value)
                        .toList();
            case COMPREHENSION -> List.of(node.comprehension().iterRange());
        };
    }
}
