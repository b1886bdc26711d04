package dev.stoker.importer.databricks;

import static java.util.Objects.requireNonNull;

import com.google.common.collect.Iterables;
import dev.stoker.definitions.Texts;
import dev.stoker.definitions.model.Locations;
import dev.stoker.definitions.run.Names;
import dev.stoker.importer.draft.Draft;
import dev.stoker.importer.draft.Fields;
import dev.stoker.importer.draft.MachineType;
import dev.stoker.importer.draft.SparkConf;
import dev.stoker.importer.source.SourceNode;
import dev.stoker.importer.source.Value;
import java.io.IOException;
import java.nio.file.DirectoryStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.NoSuchElementException;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** One task that runs Spark code, with its cluster and libraries. */
record SparkTask(Draft draft, SourceNode job, DynamicReferences references, Fields step) {
    private static final Pattern SECRET = Pattern.compile("\\{\\{secrets/([^/]+)/([^/]+)}}");

    void convert(SourceNode task) {
        List<SourceNode> libraries = task.at("libraries").list();
        List<Value> jars = libraries.stream()
                .filter(library -> library.has("jar"))
                .map(library -> location(library.at("jar")))
                .toList();
        Fields spark = step.in("spark");
        if (task.has("spark_jar_task")) {
            SourceNode taskSpec = task.at("spark_jar_task");
            taskSpec.ignore("run_as_repl");
            SparkConf.mainClass(
                    step,
                    taskSpec.at("main_class_name"),
                    taskSpec.peek("jar_uri").isEmpty()
                            ? jars
                            : Stream.concat(Stream.of(location(taskSpec.at("jar_uri"))), jars.stream())
                                    .toList());
            spark.set("args", taskSpec.at("parameters").toPlain(references::value));
        } else if (task.has("spark_python_task")) {
            SourceNode taskSpec = task.at("spark_python_task");
            Value main = location(taskSpec.at("python_file"));
            SparkConf.main(
                    step,
                    main.toString().matches("(?s).*(\\.py|}})") ? main : askForFile(taskSpec.at("python_file"), main),
                    true);
            spark.set("args", taskSpec.at("parameters").toPlain(references::value))
                    .set("jars", jars);
        } else if (task.has("python_wheel_task")) {
            wheel(task.at("python_wheel_task"));
            spark.set("jars", jars);
        } else if (task.has("notebook_task")) {
            throw task.at("notebook_task")
                    .refuse(
                            "a notebook cannot be carried over, since its magics, widgets and dbutils exist only in Databricks",
                            "export it as a .py file that takes arguments, and make it a spark_python_task");
        } else {
            String kind = task.entries().keySet().stream()
                    .filter(key -> key.endsWith("_task"))
                    .findFirst()
                    .orElse("task of no kind");
            throw task.at(kind)
                    .refuse(
                            "a " + kind + " cannot be carried over; jar, Python, wheel and condition tasks can",
                            "write its work as a Spark or container step");
        }
        libraries.forEach(this::library);
        SourceNode environment = job.at("environments")
                .indexBy("environment_key")
                .getOrDefault(task.at("environment_key").text(""), task.at(""));
        environment
                .at("spec", "dependencies")
                .list()
                .forEach(each -> spark.in("bootstrap")
                        .add("requirements", each.peek().endsWith(".whl") ? location(each) : references.value(each)));
        task.at("existing_cluster_id")
                .drop(
                        "that cluster's size and settings are not in the file, so set spark.driver and spark.executors yourself");
        cluster(task.at("new_cluster")
                .or(job.at("job_clusters")
                        .indexBy("job_cluster_key")
                        .getOrDefault(task.at("job_cluster_key").text(""), task.at(""))
                        .at("new_cluster")));
    }

    /** A name that does not end in .py is probably another tool's placeholder, so it becomes a required parameter. */
    private Value askForFile(SourceNode file, Value main) {
        String name = Draft.validName(references.task()) + "-file";
        draft.pipeline
                .in("params", name)
                .set("description", Value.of("The Python file, in place of ").plus(main));
        file.warn(Texts.quote(file.peek()) + " is no .py file, so the parameter " + name + " asks for one");
        return Value.param(name);
    }

    private void wheel(SourceNode taskSpec) {
        List<Value> args = new ArrayList<>(List.of(
                references.value(taskSpec.at("package_name").required()),
                references.value(taskSpec.at("entry_point").required())));
        taskSpec.at("parameters").list().forEach(parameter -> args.add(references.value(parameter)));
        taskSpec.at("named_parameters")
                .entries()
                .forEach((name, parameter) ->
                        args.add(Value.of("--" + name + "=").plus(references.value(parameter))));
        if (!taskSpec.has("parameters")) {
            job.at("parameters").indexBy("name").keySet().stream()
                    .filter(name -> !taskSpec.has("named_parameters", name))
                    .forEach(name -> args.add(Value.of("--" + name + "=").plus(Value.param(Draft.validName(name)))));
        }
        step.in("spark")
                .set("main", draft.addFile("run_wheel.py", Draft.resource("run_wheel.py")))
                .set("args", args);
    }

    private void library(SourceNode library) {
        Fields spark = step.in("spark");
        spark.add("packages", library.has("maven") ? references.value(library.at("maven", "coordinates")) : null);
        spark.in("bootstrap")
                .add("requirements", library.has("pypi") ? references.value(library.at("pypi", "package")) : null);
        SourceNode file = library.at("whl").or(library.at("egg")).or(library.at("requirements"));
        if (file.exists()) {
            Value location = location(file);
            if (!Locations.isUri(location.toString()) && !library.has("egg")) {
                spark.in("bootstrap").add("requirements", location);
            } else if (library.has("requirements")) {
                file.drop(
                        "pip cannot read it there; copy it beside the pipeline, and list it in spark.bootstrap.requirements");
            } else {
                spark.add("pyFiles", location);
                file.warn(
                        "it is put on Python's path, not installed, so list what it needs in spark.bootstrap.requirements");
            }
        }
    }

    private Value location(SourceNode file) {
        Value location = references.value(file);
        String path = location.asLiteral().orElse("/");
        if (path.matches("(dbfs:|/Workspace/|/Volumes/).*")) {
            file.warn("only Databricks can read " + Texts.quote(path) + "; move it, and give --map OLD=NEW");
        }
        return Locations.isShipped(path) && path.equals(file.peek())
                ? Value.of(draft.relocated(file.source(), resolveGlob(file, path)))
                : location;
    }

    /** A bundle names a wheel that it builds by a pattern. */
    private static String resolveGlob(SourceNode file, String path) {
        if (!path.contains("*")) {
            return path;
        }
        String folder = path.substring(0, path.lastIndexOf('/') + 1);
        try (DirectoryStream<Path> found = Files.newDirectoryStream(
                file.source().file.toAbsolutePath().resolveSibling(folder), path.substring(folder.length()))) {
            return folder + requireNonNull(Iterables.getOnlyElement(found)).getFileName();
        } catch (IOException | NoSuchElementException | IllegalArgumentException e) {
            throw file.refuse(Texts.quote(path) + " must match exactly one file", "build it first");
        }
    }

    private void cluster(SourceNode cluster) {
        cluster.at("spark_conf").entries().forEach((key, setting) -> {
            if (SECRET.matcher(setting.peek()).find()) {
                setting.drop("a setting cannot come from a Secret; pass it in env, and read it in the job");
            } else {
                SparkConf.set(step, key, setting, references.value(setting));
            }
        });
        cluster.at("spark_env_vars").entries().forEach((name, variable) -> {
            Matcher secret = SECRET.matcher(variable.text());
            step.in("env")
                    .set(
                            name,
                            secret.matches()
                                    ? new Fields("secret", Names.slug(secret.group(1), 253)).set("key", secret.group(2))
                                    : references.value(variable));
        });
        Optional<MachineType> worker = MachineType.named(cluster.at("node_type_id"));
        worker.ifPresent(machine -> SparkConf.sizeExecutors(step, machine, 1));
        MachineType.named(cluster.at("driver_node_type_id"))
                .or(() -> worker)
                .ifPresent(machine -> SparkConf.sizeDriver(step, machine, 1));
        Fields executors = step.in("spark", "executors");
        if (cluster.has("autoscale")) {
            executors
                    .set("min", count(cluster.at("autoscale", "min_workers"), 0))
                    .set("max", count(cluster.at("autoscale", "max_workers"), 1));
        } else if (cluster.has("num_workers")) {
            executors.set("count", count(cluster.at("num_workers"), 1));
        }
        cluster.at("spark_version").drop("a Databricks Runtime is not Apache Spark; choose spark.version or an image");
    }

    private Object count(SourceNode workers, int least) {
        return workers.peek().contains("{")
                ? references.value(workers)
                : (Object) Math.max(least, workers.integer(least));
    }
}
