package dev.stoker.definitions;

import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;

import dev.stoker.definitions.expression.Template;
import dev.stoker.definitions.model.Definition;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** The expected values at revision 0 are those of the released version, on which the replay of its runs depends. */
class ExpressionReferencesTest {
    private static final int RELEASED = 0;

    private static String references(String expression, int revision) {
        return Template.parse("${{ " + expression + "\n}}").references(revision).stream()
                .map(path -> String.join("/", path))
                .collect(joining(" "));
    }

    @ParameterizedTest
    @CsvSource(delimiter = ';', quoteCharacter = '`', textBlock = """
            1 + 2                                          ; ``
            'params.a'                                     ; ``
            steps.list-all.outputs.iso-codes               ; steps/list-all/outputs/iso-codes
            run.date + params.b + params.a + params.b      ; run/date params/b params/a params/b
            params.a-params.max-rows                       ; params/a params/max-rows
            params.größe + steps.1_load.phase              ; params/größe steps/1_load/phase
            steps['a'].outputs["x y"] + ''                 ; steps/a/outputs/x y
            params.list[0].name                            ; params/list
            params.map[item.key].name                      ; params/map item/key
            params.a.replace(params.b, run.id)             ; params/a params/b run/id
            fromJson(steps.a.outputs.x).y                  ; steps/a/outputs/x
            has(steps.a.outputs.x) ? size(params) : index  ; steps/a/outputs/x params index
            {params.k: [run.id, item]}                     ; params/k run/id item
            params.l.map(x, x != params.a, x.y + run.id)   ; params/l params/a run/id
            params.l.exists_one(x, x == item)              ; params/l item
            always() && !failure()                         ; always failure
            's3://b/' + params.a                           ; params/a
            """)
    void referencesComeInTheOrderOfTheSource(String expression, String expected) {
        assertThat(references(expression, RELEASED)).isEqualTo(expected);
        assertThat(references(expression, Definition.EXACT)).isEqualTo(expected);
    }

    @ParameterizedTest
    @CsvSource(delimiter = ';', quoteCharacter = '`', textBlock = """
            params.l.map(item, item.a)        ; params/l
            item.l.map(item, item.a)          ; ``
            [1].map (item, item + 1)          ; item item
            params .a                         ; params
            (params).a                        ; params
            params[ 'a' ]                     ; params
            params.a // or params.b           ; params/a params/b
            always                            ; ``
            """)
    void unusualSpellingsKeepTheirReleasedReferences(String expression, String expected) {
        assertThat(references(expression, RELEASED)).isEqualTo(expected);
    }

    @ParameterizedTest
    @CsvSource(delimiter = ';', quoteCharacter = '`', textBlock = """
            params.l.map(item, item.a)                   ; params/l
            item.l.map(item, item.a + index)             ; item/l index
            params.l.filter(item, item.a) + [item.b]     ; params/l item/b
            item.l.map(item, item.m.map(item, item.a))   ; item/l
            [1].map (item, item + 1)                     ; ``
            """)
    void aMacroHidesAVariableOnlyInItsBody(String expression, String expected) {
        assertThat(references(expression, Definition.EXACT)).isEqualTo(expected);
    }
}
