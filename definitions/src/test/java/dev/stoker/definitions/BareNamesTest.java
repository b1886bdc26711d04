package dev.stoker.definitions;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import java.util.Map;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class BareNamesTest {
    private static final Map<String, String> FILES = Map.of(
            "in/rows.csv", "1",
            "plain.sh", "true",
            "bare.sh", "wc -l in/rows.csv",
            "beside.sh", "cd \"$(dirname \"$0\")\"\nwc -l in/rows.csv",
            "bare.py", "rows = open('in/rows.csv').read()",
            "spark.py", "# open('in/rows.csv')\nrows = open(SparkFiles.get('rows.csv')).read()");

    private static List<Problem> warnings(String step) {
        return Pipelines.load(("name: p\nsteps: {a: {" + step + "}}").getBytes(UTF_8), null, FILES)
                .warnings();
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "files: plain.sh, script: sh plain.sh",
                "files: ./plain.sh, script: ./plain.sh",
                "files: plain.sh, command: [sh, plain.sh]",
                "files: in/rows.csv, image: i, args: [--input=in/rows.csv]",
                "files: in/rows.csv, env: {IN: in/rows.csv}, script: cat $IN",
                "files: in/rows.csv, script: 'echo \"n=$(wc -l < in/rows.csv)\"'",
                "files: [plain.sh, in/rows.csv], script: 'sh \"$STOKER_FILES/plain.sh\" <in/rows.csv'",
                "files: [bare.sh, in/rows.csv], script: 'sh \"$STOKER_FILES/bare.sh\"'",
                "spark: {main: bare.py, files: in/rows.csv}"
            })
    void aShippedFileIsNotInThePodsCurrentFolder(String step) {
        assertThat(warnings(step))
                .singleElement()
                .satisfies(warning -> assertThat(warning.message()).contains("$STOKER_FILES"));
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "files: plain.sh, script: 'sh \"${STOKER_FILES}\"/plain.sh'",
                "files: plain.sh, script: 'cd \"$STOKER_FILES\" && sh plain.sh'",
                "files: plain.sh, script: 'cp \"$STOKER_FILES/plain.sh\" . && sh plain.sh'",
                "files: in/rows.csv, script: 'cp -r \"$STOKER_FILES/in\" . && cat in/rows.csv'",
                "files: plain.sh, script: 'echo plain.sh is shipped; sh /opt/plain.sh my-plain.sh # plain.sh'",
                "files: plain.sh, command: [sh, plain.sh], pod: {spec: {containers: [{name: main, workingDir: /stoker/files}]}}",
                "files: [beside.sh, in/rows.csv], script: 'sh \"$STOKER_FILES/beside.sh\"'",
                "spark: {main: spark.py, files: in/rows.csv, args: [in/rows.csv]}"
            })
    void aStepThatFindsItDrawsNoWarning(String step) {
        assertThat(warnings(step)).isEmpty();
    }
}
