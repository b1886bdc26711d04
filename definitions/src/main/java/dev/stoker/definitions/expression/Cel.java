package dev.stoker.definitions.expression;

import dev.cel.common.CelAbstractSyntaxTree;
import dev.cel.common.CelErrorCode;
import dev.cel.common.CelOptions;
import dev.cel.common.CelValidationException;
import dev.cel.common.types.SimpleType;
import dev.cel.compiler.CelCompiler;
import dev.cel.compiler.CelCompilerBuilder;
import dev.cel.compiler.CelCompilerFactory;
import dev.cel.extensions.CelExtensions;
import dev.cel.extensions.CelStringExtensions;
import dev.cel.extensions.CelStringExtensions.Function;
import dev.cel.parser.CelStandardMacro;
import dev.cel.runtime.CelEvaluationException;
import dev.cel.runtime.CelRuntime;
import dev.cel.runtime.CelRuntimeFactory;
import dev.cel.runtime.CelUnknownSet;
import dev.stoker.definitions.BadValue;
import dev.stoker.definitions.Limits;
import dev.stoker.definitions.Texts;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** The CEL library, set up with Stoker's variables, functions and limits. */
final class Cel {
    private static final CelOptions OPTIONS = CelOptions.current()
            .enablePrattParser(true)
            .enableQuotedIdentifierSyntax(true)
            .enableHeterogeneousNumericComparisons(true)
            .evaluateCanonicalTypesToNativeValues(true)
            .comprehensionMaxIterations(Limits.EXPRESSION_ITERATIONS)
            .maxParseRecursionDepth(Limits.NESTING)
            .maxRegexProgramSize(1_000)
            .build();
    private static final CelStringExtensions STRINGS = CelExtensions.strings(
            Function.LOWER_ASCII, Function.UPPER_ASCII, Function.SPLIT, Function.SUBSTRING, Function.TRIM);
    private static final List<String> VARIABLES = List.of("params", "steps", "run", "item", "index");
    private static final List<String> STATUS_FUNCTIONS = List.of("always", "success", "failure");
    static final String CONVERSION_HINT =
            "outputs, listed items and parameters with no type are text: compare with '1', or convert with int(), double(), bool() or fromJson()";
    private static final CelCompiler COMPILER = compiler();
    private static final Map<Integer, CelRuntime> RUNTIMES = new ConcurrentHashMap<>();

    private Cel() {}

    private static CelRuntime runtime(int revision) {
        return CelRuntimeFactory.standardCelRuntimeBuilder()
                .setOptions(OPTIONS)
                .addLibraries(STRINGS)
                .addFunctionBindings(Functions.bindings(revision))
                .build();
    }

    private static CelCompiler compiler() {
        CelCompilerBuilder builder = CelCompilerFactory.standardCelCompilerBuilder()
                .setOptions(OPTIONS)
                .setStandardMacros(CelStandardMacro.STANDARD_MACROS)
                .addLibraries(STRINGS)
                .addFunctionDeclarations(Functions.declarations());
        VARIABLES.forEach(name -> builder.addVar(name, SimpleType.DYN));
        // PathSyntax drops the parentheses of these, so to CEL they are variables.
        STATUS_FUNCTIONS.forEach(name -> builder.addVar(name, SimpleType.BOOL));
        return builder.build();
    }

    static boolean isVariable(String name) {
        return VARIABLES.contains(name) || STATUS_FUNCTIONS.contains(name);
    }

    static CelAbstractSyntaxTree compile(String source) {
        if (source.contains("__result__")) {
            throw new BadValue("the name __result__ is CEL's own");
        }
        try {
            return COMPILER.compile(source).getAst();
        } catch (CelValidationException e) {
            String message = e.getErrors().get(0).getMessage();
            Matcher unknown =
                    Pattern.compile("undeclared reference to '([^']*)'").matcher(message);
            if (!unknown.find()) {
                throw new BadValue("not a valid expression: " + Texts.cut(message, 200));
            }
            List<String> known =
                    Stream.concat(VARIABLES.stream(), Functions.names()).toList();
            throw new BadValue("unknown name " + Texts.quote(unknown.group(1)), Texts.suggest(unknown.group(1), known));
        }
    }

    static Object evaluate(CelAbstractSyntaxTree tree, Map<String, Object> variables, int revision) {
        EvaluationBudget budget = new EvaluationBudget();
        try {
            ComparisonCheck comparisons = new ComparisonCheck();
            CelRuntime.Program program =
                    RUNTIMES.computeIfAbsent(revision, Cel::runtime).createProgram(tree);
            Object value = program.trace(variables, (expression, result) -> {
                budget.charge(expression, result);
                comparisons.check(expression, result);
            });
            Values.checkSize(budget.built() + Values.size(value));
            if (value instanceof CelUnknownSet) {
                throw new BadValue("it reads a variable that has no value here");
            }
            return Values.normalize(value);
        } catch (CelEvaluationException e) {
            for (Throwable cause = e; cause != null; cause = cause.getCause()) {
                if (cause instanceof BadValue bad) {
                    throw bad;
                }
            }
            String message = String.valueOf(e.getMessage()).replaceFirst("^evaluation error( at [^ ]*)?: ", "");
            throw e.getErrorCode() == CelErrorCode.OVERLOAD_NOT_FOUND
                    ? new BadValue(
                            message.replaceFirst(
                                    "(?s)No matching overload for function ('[^']*').*",
                                    "$1 does not take values of these types"),
                            CONVERSION_HINT)
                    : new BadValue(Texts.cut(message, 300));
        }
    }
}
