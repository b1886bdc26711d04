package dev.stoker.importer.dataproc;

import static java.util.stream.Collectors.joining;

import com.google.common.io.MoreFiles;
import dev.stoker.definitions.Texts;
import dev.stoker.definitions.load.SparkSettings;
import dev.stoker.definitions.model.Locations;
import dev.stoker.importer.draft.Draft;
import dev.stoker.importer.draft.Fields;
import dev.stoker.importer.draft.MachineType;
import dev.stoker.importer.draft.SparkConf;
import dev.stoker.importer.source.SourceNode;
import dev.stoker.importer.source.Value;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** A Dataproc workflow template. */
public final class DataprocImporter {
    private static final Pattern PATH_PART = Pattern.compile("\\G(?:\\.?(\\w+)|\\['([^']*)']|\\[(\\d{1,6})])");
    private static final List<String> OTHER_JOBS =
            List.of("hadoopJob", "hiveJob", "pigJob", "prestoJob", "trinoJob", "flinkJob");

    private static final String CLUSTER_NAME = "dataproc";

    private final Draft draft;
    private final SourceNode template;
    private final SourceNode cluster;

    public DataprocImporter(Draft draft, SourceNode template) {
        this.draft = draft;
        this.template = template;
        this.cluster = template.at("placement", "managedCluster", "config");
    }

    public static boolean reads(SourceNode document) {
        return document.has("jobs") && (document.has("placement") || document.mentions("stepId="));
    }

    public void convert() {
        draft.setName(template.at("id").text(MoreFiles.getNameWithoutExtension(template.source().file)));
        draft.pipeline.set("timeout", template.at("dagTimeout").valueOrNull()).set("failFast", true);
        Map<String, SourceNode> jobs = template.at("jobs").indexBy("stepId");
        Map<String, List<SourceNode>> targets = new LinkedHashMap<>();
        template.at("parameters")
                .indexBy("name")
                .forEach((name, parameter) -> targets.put(name, parameter(name, parameter, jobs)));
        template.at("labels")
                .entries()
                .forEach((key, label) -> draft.pipeline.in("defaults", "labels").set(key, label.value()));
        if (draft.options().keepDataproc()) {
            keepCluster();
        }
        jobs.forEach((name, job) ->
                draft.addStep(draft.pipeline.in("steps"), Draft.validName(name), job, step -> job(step, job)));
        targets.forEach((name, fields) -> {
            if (fields.stream().noneMatch(SourceNode::wasRead)) {
                draft.pipeline.in("params", name).set("required", false);
                fields.forEach(field -> field.warn("the parameter " + name + " is accepted and has no effect"));
            }
        });
    }

    /** A template does not say where it runs, so that becomes three parameters. */
    private void keepCluster() {
        Fields dataproc = draft.pipeline.in("clusters", CLUSTER_NAME, "dataproc");
        for (String field : List.of("project", "region", "bucket")) {
            draft.pipeline
                    .in("params", field)
                    .set("description", field.equals("bucket") ? "The bucket for staged files" : "Dataproc's " + field);
            dataproc.set(field, Value.param(field));
        }
        dataproc.set("config", cluster.toPlain())
                .set(
                        "labels",
                        template.at("placement", "clusterSelector", "clusterLabels")
                                .toPlain());
    }

    private List<SourceNode> parameter(String name, SourceNode parameter, Map<String, SourceNode> jobs) {
        List<String> patterns = parameter.at("validation", "regex", "regexes").texts();
        draft.pipeline
                .in("params", name)
                .set("type", "string")
                .set("description", parameter.at("description").valueOrNull())
                .set("enum", parameter.at("validation", "values", "values").values())
                .set(
                        "pattern",
                        patterns.isEmpty()
                                ? null
                                : patterns.stream().map(this::mappedPattern).collect(joining("|")));
        List<SourceNode> fields = parameter.at("fields").list().stream()
                .map(path -> field(path, jobs))
                .toList();
        fields.forEach(field -> field.replaceBy(Value.param(name)));
        return fields;
    }

    /** Widens a pattern that requires the old storage scheme, so that it also accepts what --map rewrites that to. */
    private String mappedPattern(String pattern) {
        return Stream.concat(
                        Stream.of(pattern),
                        draft.options().locations().entrySet().stream()
                                .filter(moved -> pattern.equals(moved.getKey().replaceFirst(":.*", "") + "://.*"))
                                .map(moved -> "\\Q" + moved.getValue() + "\\E.*"))
                .collect(joining("|"));
    }

    private SourceNode field(SourceNode path, Map<String, SourceNode> jobs) {
        SourceNode node = template;
        int end = 0;
        for (MatchResult part : PATH_PART.matcher(path.text()).results().toList()) {
            SourceNode absent = template.at("");
            if (part.group(3) != null) {
                node = node.list().stream()
                        .skip(Integer.parseInt(part.group(3)))
                        .findFirst()
                        .orElse(absent);
            } else if (node.path().equals("jobs")) {
                node = jobs.getOrDefault(part.group(2), absent);
            } else {
                node = node.at(
                        part.group(2) != null ? part.group(2) : part.group(1).replace("pySparkJob", "pysparkJob"));
            }
            end = part.end();
        }
        if (end != path.text().length() || !node.exists() || node.isList() || node.isMapping()) {
            throw path.refuse(Texts.quote(path.text()) + " names no single value of the template", null);
        }
        return node;
    }

    private void job(Fields step, SourceNode job) {
        step.set(
                "needs",
                job.at("prerequisiteStepIds").texts().stream()
                        .map(Draft::validName)
                        .toList());
        job.at("labels").entries().forEach((key, label) -> step.in("labels").set(key, label.value()));
        SourceNode jobSpec = application(step, job);
        step.in("spark")
                .set("args", jobSpec.at("args").values())
                .set("files", SparkConf.locations(jobSpec.at("fileUris")))
                .set("archives", SparkConf.locations(jobSpec.at("archiveUris")));
        SourceNode level = jobSpec.at("loggingConfig", "driverLogLevels", "root");
        if (level.peek().matches("OFF|ERROR|WARN|INFO|DEBUG")) {
            step.in("spark").set("logLevel", level.text());
        }
        if (draft.options().keepDataproc()) {
            step.in("spark").set("cluster", CLUSTER_NAME);
            jobSpec.at("properties").entries().forEach((key, setting) -> {
                if (key.startsWith("spark.") && !SparkSettings.isManagedByStoker(key)) {
                    step.in("spark", "conf").set(key, setting.value());
                }
            });
            return;
        }
        cluster.at("softwareConfig", "properties").entries().forEach((key, setting) -> {
            if (key.matches("(spark|core):.*")) {
                SparkConf.set(
                        step,
                        key.replaceFirst("^core:", "spark.hadoop.").replaceFirst("^spark:", ""),
                        setting,
                        setting.value());
            } else if (key.startsWith("spark-env:")) {
                step.in("env").set(key.substring("spark-env:".length()), setting.value());
            }
        });
        SparkConf.setAll(step, jobSpec.at("properties"), "");
        setSizes(step);
    }

    private SourceNode application(Fields step, SourceNode job) {
        SourceNode jobSpec = job.at("sparkJob")
                .or(job.at("pysparkJob"))
                .or(job.at("pySparkJob"))
                .or(job.at("sparkSqlJob"))
                .or(job.at("sparkRJob"));
        if (!jobSpec.exists()) {
            String kind = OTHER_JOBS.stream()
                    .filter(job::has)
                    .findFirst()
                    .orElseThrow(() -> job.refuse("it has no kind of job", null));
            throw job.at(kind)
                    .refuse(
                            "a " + kind + " is not a Spark job",
                            "port it to Spark, or run its tool in a container step");
        }
        List<Value> jars = SparkConf.locations(jobSpec.at("jarFileUris"));
        if (job.has("sparkSqlJob")) {
            sql(step, jobSpec);
        } else if (jobSpec.has("mainClass")) {
            SparkConf.mainClass(step, jobSpec.at("mainClass"), jars);
            return jobSpec;
        } else {
            SourceNode main = jobSpec.at(mainField(job));
            SparkConf.main(step, SparkConf.location(main), main.path().endsWith("PythonFileUri"));
            step.in("spark").set("pyFiles", SparkConf.locations(jobSpec.at("pythonFileUris")));
            if (job.has("sparkRJob")) {
                main.warn("a SparkR job needs an image with R; set the step's image");
            }
        }
        step.in("spark").set("jars", jars);
        return jobSpec;
    }

    private static String mainField(SourceNode job) {
        if (job.has("sparkJob")) {
            return "mainJarFileUri";
        }
        return job.has("sparkRJob") ? "mainRFileUri" : "mainPythonFileUri";
    }

    /** Spark fills {@code ${name}} in SQL from its settings, as Dataproc's SET does. */
    private void sql(Fields step, SourceNode jobSpec) {
        SourceNode file = jobSpec.at("queryFileUri");
        List<SourceNode> queries = jobSpec.at("queryList", "queries").list();
        if (file.exists()
                && SparkConf.location(file)
                        .asLiteral()
                        .filter(path -> !Locations.isUri(path))
                        .isEmpty()) {
            throw file.refuse(
                    "a SQL file cannot be read from a URI or a parameter",
                    "copy it beside the pipeline, and give --map " + file.peek() + "=FILE.sql");
        } else if (queries.stream().anyMatch(query -> query.value().asLiteral().isEmpty())) {
            throw jobSpec.refuse(
                    "a parameter stands for a whole query, and a pipeline's SQL is fixed", "use scriptVariables");
        }
        Map<String, SourceNode> variables = jobSpec.at("scriptVariables").entries();
        variables.forEach((name, variable) -> step.in("spark", "conf").set("spark.variable." + name, variable.value()));
        if (file.exists()) {
            variables.forEach((name, variable) ->
                    variable.warn("in the SQL file, write ${" + name + "} as ${spark.variable." + name + "}"));
        }
        step.in("spark").set("sql", file.exists() ? SparkConf.location(file) : script(queries, variables.keySet()));
    }

    /**
     * Joins the queries. One that ends in a comment gets a line break, so that the comment does not hide the
     * semicolon.
     */
    private static Value script(List<SourceNode> queries, Set<String> variables) {
        List<Value> statements = new ArrayList<>();
        for (SourceNode query : queries) {
            String text = query.value().asLiteral().orElseThrow();
            statements.add(Value.of(text.replaceFirst("[;\\s]+$", "").replaceFirst("--[^\\n]*\\z", "$0\n")));
        }
        return Value.join(statements, ";\n").replace(Pattern.compile("\\$\\{(\\w+)}"), match -> {
            String name = match.group(1);
            return Value.of(variables.contains(name) ? "${spark.variable." + name + "}" : match.group());
        });
    }

    /**
     * Dataproc runs two executors on each worker. Its jobs share the cluster, while each step here gets that much to
     * itself.
     */
    private void setSizes(Fields step) {
        MachineType.named(cluster.at("masterConfig", "machineTypeUri"))
                .ifPresent(master -> SparkConf.sizeDriver(step, master, 2));
        MachineType.named(cluster.at("workerConfig", "machineTypeUri"))
                .ifPresent(worker -> SparkConf.sizeExecutors(step, worker, 2));
        if (cluster.peek("masterConfig", "numInstances").equals("1")) {
            cluster.at("masterConfig").ignore("numInstances");
        }
        List<SourceNode> counts = Stream.of("workerConfig", "secondaryWorkerConfig")
                .map(group -> cluster.at(group, "numInstances"))
                .filter(SourceNode::exists)
                .toList();
        if (counts.isEmpty()
                || step.in("spark", "conf").keys().stream()
                        .anyMatch(key -> key.matches("spark\\.(executor\\.instances|dynamicAllocation\\..*)"))) {
            return;
        }
        step.in("spark", "executors").set("count", executorCount(counts));
    }

    /** A number, or an expression if a parameter gives a number of workers. */
    private static Object executorCount(List<SourceNode> workerCounts) {
        if (workerCounts.stream().allMatch(count -> count.value().asLiteral().isPresent())) {
            long workers =
                    workerCounts.stream().mapToLong(count -> count.integer(0)).sum();
            return Math.max(1, 2 * workers);
        }
        return Value.untypedExpression(workerCounts.stream()
                .map(SourceNode::value)
                .map(count -> count.asLiteral().orElse("int(" + count.expression() + ")"))
                .collect(joining(" + ", "2 * (", ")")));
    }
}
