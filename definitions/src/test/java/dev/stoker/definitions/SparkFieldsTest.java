package dev.stoker.definitions;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.entry;

import dev.stoker.definitions.expression.RunFacts;
import dev.stoker.definitions.load.Loaded;
import dev.stoker.definitions.model.Spark;
import dev.stoker.definitions.model.Task;
import dev.stoker.definitions.plan.NodeFit;
import dev.stoker.definitions.plan.Plan;
import dev.stoker.definitions.run.Role;
import dev.stoker.definitions.run.SparkSizing;
import dev.stoker.definitions.run.TaskBinder;
import dev.stoker.definitions.value.NodeSize;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class SparkFieldsTest {
    private static final Map<String, String> FILES = Map.of(
            "base.conf", "# shared\nspark.a  base \nspark.b=base\nspark.c = one \\\n  two\nspark.executor.memory 4g\n",
            "emr.json", """
                    [{"Classification": "spark-defaults", "Properties": {"spark.b": "emr", "spark.d": 1.10}},
                     {"classification": "core-site", "properties": {"fs.s3a.x": "y"}},
                     {"Classification": "spark-env", "Configurations": [{"Classification": "export", "Properties": {"TZ": "UTC"}}]},
                     {"Classification": "yarn-site"}]
                    """,
            "bad.conf", "spark.ok 1\nspark.master yarn\n");

    private static Loaded load(String spark) {
        return Pipelines.load(("name: p\nsteps: {a: {spark: " + spark + "}}").getBytes(UTF_8), null, FILES);
    }

    @Test
    void laterSettingsWinAndTheStepWinsOverAll() {
        Loaded loaded = load("{main: /a.jar, settings: [base.conf, emr.json], conf: {spark.a: own}}");
        Task task = Pipelines.task(loaded, "a");
        assertThat(task.spark().conf())
                .containsOnly(
                        entry("spark.a", "own"),
                        entry("spark.b", "emr"),
                        entry("spark.c", "one two"),
                        entry("spark.d", "1.10"),
                        entry("spark.hadoop.fs.s3a.x", "y"),
                        entry("spark.executor.memory", "4g"));
        assertThat(task.env().get("TZ").value()).isEqualTo("UTC");
        assertThat(SparkSizing.of(task.spark(), Role.EXECUTOR, Map.of()).memory())
                .hasToString("4505Mi");
        assertThat(loaded.warnings())
                .singleElement()
                .satisfies(warning ->
                        assertThat(warning.render()).startsWith("emr.json:4:").contains("yarn-site"));
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '`', textBlock = """
            {main: /a.jar, settings: bad.conf}      | bad.conf:2:1: error: Stoker sets spark.master
            {main: /a.py, sql: select 1}            | exactly one of
            {sql: 'select ${{ run.date }}'}         | named parameter
            {sql: missing.sql}                      | did not come with
            {sql: select 1, args: [a]}              | does not apply
            {module: a.b, params: {x: 1}}           | does not apply
            {sql: select 1, session: cold}          | unknown session 'cold'
        {main: /a.py, s3: {secret: a, role: b}} | a secret or a role
        {main: /a.py, executors: {perNode: 2, memory: 1g}}         | perNode works out
        {main: /a.py, executors: {perNode: 9, node: '4cpu,4Gi'}}   | ask for fewer
        {main: /a.py, bootstrap: {before: 'echo ${{ run.id }}'}}   | env
        {main: /a.py, bootstrap: {requirements: missing.txt}}      | did not come with
        {module: not a module}                  | Python module
            """)
    void mistakesAreNamed(String spark, String text) {
        assertThatThrownBy(() -> load(spark))
                .isInstanceOf(InvalidDefinition.class)
                .hasMessageContaining(text);
    }

    @Test
    void aProposalFillsTheNode() {
        Loaded loaded = load("{main: /a.py, executors: {cores: 5, memory: 8g}}");
        NodeFit fit = Plan.of(
                        loaded.definition(),
                        Map.of(),
                        RunFacts.SAMPLE,
                        labels -> Optional.of(NodeSize.parse("16cpu,64Gi")))
                .steps()
                .get(0)
                .fit();
        assertThat(List.of(
                        fit.perNode(), fit.idleCpu().millis(), fit.idleMemory().mebibytes(), fit.proposedCount()))
                .containsExactly(3L, 1000L, 65536L - 3 * 11468, 3L);
        Spark proposed = Pipelines.task(load("{main: /a.py, executors: {memory: " + fit.proposedHeap() + "}}"), "a")
                .spark();
        assertThat(SparkSizing.of(proposed, Role.EXECUTOR, Map.of()).memory().mebibytes())
                .isBetween(65536L / 3 - 1, 65536L / 3);
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
        {}             | {session: s, main: /a.jar}                    | a session runs SQL and Python
        {}             | {session: s, sql: select 1, conf: {spark.a: b}} | belongs to the session
        {main: /a.py}  | {session: s, sql: select 1}                   | a session has no 'main'
        {conf: {spark.master: x}} | {session: s, sql: select 1}        | Stoker sets spark.master
        """)
    void mistakesInSessionsAreNamed(String session, String spark, String text) {
        assertThat(Pipelines.problems("name: p\nsessions: {s: " + session + "}\nsteps: {a: {spark: " + spark + "}}"))
                .singleElement()
                .satisfies(problem -> assertThat(problem.message()).contains(text));
    }

    @Test
    void aSessionTakesTheDefaultsAndIsSizedForItsSteps() {
        Loaded loaded = Pipelines.load("""
            name: p
            defaults: {image: mine, timeout: 1h, spark: {driver: {memory: 2g}, conf: {spark.a: b}}}
            sessions: {s: {executors: 3}}
            steps: {a: {spark: {session: s, main: /a.py}}}
            """);
        Task session = new TaskBinder(loaded.definition())
                .fill(loaded.definition().file("").sessions().get("s"), RunFacts.SAMPLE);
        assertThat(session.image()).isEqualTo("mine");
        assertThat(session.timeout()).isNull();
        assertThat(SparkSizing.of(session.spark(), Role.DRIVER, Map.of()).memory())
                .hasToString("2867Mi");
        assertThat(Pipelines.task(loaded, "a").spark().conf()).isEmpty();
    }

    @Test
    void perNodeDividesTheNode() {
        Task task = Pipelines.task("{spark: {main: /a.jar, executors: {perNode: 3}}}")
                .onNode(NodeSize.parse("15900m,64Gi"));
        SparkSizing size = SparkSizing.of(task.spark(), Role.EXECUTOR, Map.of());
        assertThat(List.of(size.cores(), size.cpu(), size.memory()))
                .map(String::valueOf)
                .containsExactly("5", "5300m", "21844Mi");
    }

    @Test
    void s3WithARoleUsesTheSdksOwnChain() {
        Task task = Pipelines.task("{spark: {main: /a.jar, version: 3.5.10, s3: {role: reader, region: eu-west-1}}}");
        assertThat(task.annotations()).containsOnly(entry("iam.amazonaws.com/role", "reader"));
        assertThat(task.spark().conf())
                .containsOnly(
                        entry("spark.hadoop.fs.s3a.endpoint.region", "eu-west-1"),
                        entry(
                                "spark.hadoop.fs.s3a.aws.credentials.provider",
                                "com.amazonaws.auth.DefaultAWSCredentialsProviderChain"));
    }
}
