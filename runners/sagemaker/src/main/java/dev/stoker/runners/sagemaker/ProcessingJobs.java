package dev.stoker.runners.sagemaker;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.joining;

import dev.stoker.activities.Refused;
import dev.stoker.activities.service.Application;
import dev.stoker.activities.service.ArtifactStaging;
import dev.stoker.activities.service.RemoteJob;
import dev.stoker.activities.spark.BootstrapFiles;
import dev.stoker.definitions.Json;
import dev.stoker.definitions.Texts;
import dev.stoker.definitions.model.Locations;
import dev.stoker.definitions.model.SageMaker;
import dev.stoker.definitions.run.Names;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Properties;
import java.util.TreeMap;
import java.util.stream.Stream;
import software.amazon.awssdk.services.sagemaker.model.CreateProcessingJobRequest;
import software.amazon.awssdk.services.sagemaker.model.ProcessingInput;
import software.amazon.awssdk.services.sagemaker.model.ProcessingOutputConfig;
import software.amazon.awssdk.services.sagemaker.model.ProcessingS3DataDistributionType;
import software.amazon.awssdk.services.sagemaker.model.ProcessingS3DataType;
import software.amazon.awssdk.services.sagemaker.model.ProcessingS3InputMode;
import software.amazon.awssdk.services.sagemaker.model.ProcessingS3UploadMode;
import software.amazon.awssdk.services.sagemaker.model.Tag;

/** Describes an application to SageMaker. Its arguments go in a script, since SageMaker allows each only 256 characters. */
record ProcessingJobs(RemoteJob job, SageMaker settings, Application application) {
    private static final String INPUTS = "/opt/ml/processing/input/";
    private static final String SCRIPT = "stoker_submit.sh";
    /** The name of the artifacts' channel, and of its one file. */
    private static final String ARTIFACTS = "artifacts";
    /** Likewise for the inputs. */
    private static final String BUNDLE = "inputs";
    /** The helper, as the script in /opt/ml/processing/input/code starts it. Its root is on the job's volume. */
    private static final String HELPER = "java -jar " + ArtifactStaging.HELPER + " serve \"$root\"";

    static String prefix(RemoteJob job) {
        return "stoker/" + job.name() + "/";
    }

    static String inputsKey(RemoteJob job) {
        return prefix(job) + BUNDLE + "/" + BUNDLE;
    }

    static String artifactsKey(RemoteJob job) {
        return prefix(job) + ARTIFACTS + "/" + ARTIFACTS;
    }

    /** The files to stage, by their keys in the bucket. */
    Map<String, byte[]> files() {
        Map<String, byte[]> files = new TreeMap<>();
        application.staged().forEach((name, content) -> files.put(prefix(job) + "code/" + name, content));
        files.put(prefix(job) + "code/" + SCRIPT, script().getBytes(UTF_8));
        files.put(
                prefix(job) + "conf/configuration.json",
                Json.write(configuration()).getBytes(UTF_8));
        return files;
    }

    /** The container appends each classification to its file, so the step's own settings come last and win. */
    private List<Object> configuration() {
        Map<String, String> conf = new TreeMap<>(application.conf());
        if (!application.archives().isEmpty()) {
            conf.put("spark.archives", String.join(",", application.locate(application.archives(), INPUTS + "code")));
        }
        // The container writes each value to a properties file without escaping it.
        conf.replaceAll((key, value) -> value.replace("\\", "\\\\")
                .replace("\n", "\\n")
                .replace("\r", "\\r")
                .replaceFirst("^[:= ]", "\\\\$0"));
        return Stream.concat(
                        settings.configuration().stream(),
                        Stream.of(Map.of("Classification", "spark-defaults", "Properties", conf)))
                .toList();
    }

    /** Every machine runs it, and smspark-submit decides which has the driver. */
    private String script() {
        List<String> lines = new ArrayList<>(List.of("set -e", "cd \"$(dirname \"$0\")\""));
        String bootstrap = application.bootstrap();
        if (bootstrap != null) {
            // The delimiter is a hash of the script, so that the script cannot contain it.
            String delimiter = "END_" + Texts.hash(bootstrap, 16);
            lines.add("sh -s <<'" + delimiter + "' || exit " + BootstrapFiles.FAILED + "\n{\n" + bootstrap
                    + "} </dev/null\n" + delimiter);
        }
        lines.addAll(beforeJob());
        List<String> words = new ArrayList<>(List.of(application.givesArtifacts() ? "env" : "exec env"));
        application.env().forEach((name, value) -> words.add(BootstrapFiles.quoted(name + "=" + value)));
        ArtifactStaging.variables(application).forEach((name, folder) -> words.add(name + "=\"$root/" + folder + "\""));
        words.add("smspark-submit");
        if (application.mainClass() != null) {
            words.add("--class " + BootstrapFiles.quoted(application.mainClass()));
        }
        if (settings.eventLogs() != null) {
            words.add("--spark-event-logs-s3-uri " + BootstrapFiles.quoted(settings.eventLogs()));
        }
        addListOption(words, "--files", application.files());
        addListOption(words, "--jars", application.jars());
        addListOption(words, "--py-files", application.pyFiles());
        words.add(shellPath(application.main()));
        application.args().forEach(argument -> words.add(BootstrapFiles.quoted(argument)));
        lines.add(String.join(" ", words));
        if (application.givesArtifacts()) {
            String output = "../../output/" + ARTIFACTS;
            lines.add("if has_driver; then mkdir -p " + output + "; " + HELPER + " <" + ArtifactStaging.REQUESTS + " >"
                    + output + "/" + ARTIFACTS + "; fi");
        }
        return String.join("\n", lines) + "\n";
    }

    /** Unpacks the inputs on the first machine, where smspark-submit runs the driver. */
    private List<String> beforeJob() {
        List<String> lines = new ArrayList<>();
        Collection<String> folders = ArtifactStaging.variables(application).values();
        if (!folders.isEmpty()) {
            lines.add("root=$(cd ../.. && pwd)/stoker");
            lines.add(
                    "has_driver() { grep -Eq '\"current_host\" *: *\"algo-1\"' ../../../config/resourceconfig.json; }");
            folders.forEach(folder -> lines.add("mkdir -p \"$root/" + folder + "\""));
        }
        if (application.takesInputs()) {
            lines.add("if has_driver; then " + HELPER + " <../" + BUNDLE + "/" + BUNDLE + " >/dev/null; fi");
        }
        return lines;
    }

    private static void addListOption(List<String> words, String option, List<String> locations) {
        if (!locations.isEmpty()) {
            words.add(option + " "
                    + locations.stream().map(ProcessingJobs::shellPath).collect(joining(",")));
        }
    }

    private static String shellPath(String location) {
        return (Locations.isShipped(location) ? "\"$PWD\"/" : "") + BootstrapFiles.quoted(location);
    }

    CreateProcessingJobRequest request() {
        return CreateProcessingJobRequest.builder()
                .processingJobName(job.name())
                .roleArn(settings.role())
                .appSpecification(app -> app.imageUri(settings.image() != null ? settings.image() : image())
                        .containerEntrypoint("sh", INPUTS + "code/" + SCRIPT))
                .processingResources(resources -> resources.clusterConfig(cluster -> cluster.instanceType(
                                settings.instanceType())
                        .instanceCount(settings.instanceCount())
                        .volumeSizeInGB(Math.toIntExact((settings.volume().mebibytes() + 1023) / 1024))))
                .stoppingCondition(stop -> stop.maxRuntimeInSeconds(
                        Math.toIntExact(settings.maxRuntime().toSeconds())))
                .processingInputs(
                        application.takesInputs()
                                ? List.of(input("code"), input("conf"), input(BUNDLE))
                                : List.of(input("code"), input("conf")))
                .processingOutputConfig(application.givesArtifacts() ? artifactsOutput() : null)
                .tags(
                        Tag.builder().key("managed-by").value("stoker").build(),
                        Tag.builder()
                                .key("stoker-run")
                                .value(Names.label(job.cluster().run().id()))
                                .build())
                .build();
    }

    /** SageMaker uploads it before the job counts as completed. */
    private ProcessingOutputConfig artifactsOutput() {
        return ProcessingOutputConfig.builder()
                .outputs(output -> output.outputName(ARTIFACTS)
                        .s3Output(s3 -> s3.s3Uri("s3://" + settings.bucket() + "/" + prefix(job) + ARTIFACTS)
                                .localPath("/opt/ml/processing/output/" + ARTIFACTS)
                                .s3UploadMode(ProcessingS3UploadMode.END_OF_JOB)))
                .build();
    }

    private ProcessingInput input(String name) {
        return ProcessingInput.builder()
                .inputName(name)
                .s3Input(s3 -> s3.s3Uri("s3://" + settings.bucket() + "/" + prefix(job) + name + "/")
                        .localPath(INPUTS + name)
                        .s3DataType(ProcessingS3DataType.S3_PREFIX)
                        .s3InputMode(ProcessingS3InputMode.FILE)
                        .s3DataDistributionType(ProcessingS3DataDistributionType.FULLY_REPLICATED))
                .build();
    }

    private String image() {
        Properties accounts = new Properties();
        try (InputStream in = requireNonNull(ProcessingJobs.class.getResourceAsStream("image-accounts.properties"))) {
            accounts.load(in);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
        String region = settings.region();
        if (!accounts.containsKey(region)) {
            throw new Refused("Stoker knows of no Spark image in the region " + region + "; set sagemaker.image");
        }
        return accounts.getProperty(region) + ".dkr.ecr." + region + ".amazonaws.com"
                + (region.startsWith("cn-") ? ".cn" : "") + "/sagemaker-spark-processing:"
                + ImageTag.of(settings.frameworkVersion(), application);
    }
}
