package dev.stoker.definitions.load;

import static java.util.Objects.requireNonNullElse;

import dev.stoker.definitions.Problems;
import dev.stoker.definitions.yaml.Yaml;
import java.util.List;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** Warns of what is valid in a step but seldom intended. */
final class StepWarnings {
    private static final Pattern SECRET_NAME = Pattern.compile(
            "(?i)(password|passwd|secret|token|credentials?|(secret|api|access|private|account)[._-]?key)$");
    private static final Pattern SECRET_VALUE = Pattern.compile(
            "(?i)://[^/\\s:@]{1,99}:[^/\\s@$]{1,200}@|(password|secret|token)=[^\\s$&;\"'`]|AKIA[0-9A-Z]{16}|PRIVATE KEY-----");

    private final Problems problems;

    StepWarnings(Problems problems) {
        this.problems = problems;
    }

    void check(Yaml.Mapping step, Yaml.Mapping root) {
        Yaml.Mapping env = step.mapping("env");
        env.entries()
                .keySet()
                .forEach(name -> env.texts(name, "value").forEach(value -> checkInlineSecret(name, value)));
        Yaml.Mapping conf = step.mapping("spark", "conf");
        conf.entries().keySet().forEach(name -> conf.texts(name).forEach(value -> checkInlineSecret(name, value)));
        List<Yaml.Text> words = Stream.of(step.texts("command"), step.texts("args"), step.texts("spark", "args"))
                .flatMap(List::stream)
                .toList();
        for (int i = 0; i < words.size(); i++) {
            String before = i > 0 ? words.get(i - 1).value() : "";
            checkInlineSecret(before.startsWith("--") ? before : "", words.get(i));
            if (before.matches("-[a-z]*c") && words.get(i).value().contains("${{") && isShell(words.subList(0, i))) {
                words.get(i)
                        .warn(
                                problems,
                                "${{ }} inside sh -c lets a value run as code",
                                "pass it through env, then use \"$NAME\"");
            }
        }
        step.texts("script").forEach(script -> checkInlineSecret("", script));
        Yaml.Mapping spark = step.mapping("spark");
        if (spark.has("s3")
                && requireNonNullElse(step.text("image"), "spark:")
                        .matches("(docker\\.io/)?(apache/|library/)?spark:.*")
                && Stream.of("jars", "packages")
                        .flatMap(field -> spark.texts(field).stream())
                        .noneMatch(jar -> jar.value().contains("hadoop-aws"))
                && !spark.has("conf", "spark.jars.packages")) {
            spark.key("s3")
                    .warn(
                            problems,
                            "the official Spark image has no S3 connector, so on Kubernetes this fails",
                            "use an image that has it, or add packages: [org.apache.hadoop:hadoop-aws:VERSION] with the image's Hadoop version");
        }
        if (step.has("cache") && root.has("workspace")) {
            step.key("cache").warn(problems, "a step that the cache skips writes nothing to the workspace", null);
        }
    }

    static boolean isShell(List<Yaml.Text> words) {
        return words.stream().anyMatch(word -> word.value().matches("(.*/)?(ba|da|a|z|k)?sh"));
    }

    void checkInlineSecret(String name, Yaml.Text value) {
        String text = value.value();
        boolean named = SECRET_NAME.matcher(name).find() && !text.matches("(?si)|true|false|/.*|\\$\\{.*");
        if (named || SECRET_VALUE.matcher(text).find()) {
            problems.conceal(value.at());
            value.warn(
                    problems,
                    (name.isEmpty() ? "a part of this" : name)
                            + " looks like an inline secret, which the run's history and the pod's spec would show",
                    "keep it in a Secret, and refer to it in env: {secret: NAME, key: KEY}");
        }
    }
}
