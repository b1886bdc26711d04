package dev.stoker.cli.context;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNullElse;

import dev.stoker.activities.Refused;
import dev.stoker.activities.kubeapi.KubeContext;
import dev.stoker.activities.kubeapi.Namespaces;
import dev.stoker.activities.kubeapi.ServedStore;
import dev.stoker.activities.store.Store;
import dev.stoker.definitions.Json;
import dev.stoker.definitions.Texts;
import dev.stoker.workflows.PipelineWorkflow;
import java.io.BufferedWriter;
import java.io.FileDescriptor;
import java.io.FileOutputStream;
import java.io.OutputStreamWriter;
import java.io.PrintWriter;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * What a command has of the world: results go to {@code out}, and progress to {@code err}.
 *
 * @param rows the terminal's height if {@code err} is one, else 0
 */
public record CliContext(Map<String, String> env, PrintWriter out, PrintWriter err, int rows, Interrupts interrupts) {
    public static CliContext ofProcess() {
        Map<String, String> env = System.getenv();
        // The launcher sets this, since Java cannot tell whether stderr is a terminal.
        int rows = Integer.getInteger("stoker.rows", 0);
        return new CliContext(
                env,
                writer(FileDescriptor.out),
                writer(FileDescriptor.err),
                "dumb".equals(env.get("TERM")) ? 0 : rows,
                new Interrupts(true));
    }

    private static PrintWriter writer(FileDescriptor stream) {
        return new PrintWriter(new BufferedWriter(new OutputStreamWriter(new FileOutputStream(stream), UTF_8)));
    }

    public Store store() {
        return store(null);
    }

    /** A worker's store is read through the namespace of the run at hand, if that is known. */
    public Store store(@Nullable String namespaceOfRun) {
        String set = env.getOrDefault("STOKER_STORE", "");
        return !set.startsWith(Store.IN_CLUSTER)
                ? Store.fromEnvironment(env)
                : new ServedStore(
                                () -> KubeContext.current(env)
                                        .orElseThrow(() -> new Refused("STOKER_STORE is " + set
                                                + ", and there is no kubeconfig with a current context")),
                                requireNonNullElse(namespaceOfRun, namespaceOf(set)))
                        .store(env);
    }

    /** The namespace in a store's address that starts with {@link Store#IN_CLUSTER}. */
    public static String namespaceOf(String address) {
        return Namespaces.checked(address.substring(Store.IN_CLUSTER.length()));
    }

    public String taskQueue() {
        return env.getOrDefault("STOKER_TASK_QUEUE", PipelineWorkflow.TASK_QUEUE);
    }

    /** A line of result. */
    public void print(String text) {
        out.println(Texts.printable(text));
        out.flush();
    }

    /** A line of progress. */
    public void note(String text) {
        err.println(Texts.printable(text));
        err.flush();
    }

    public void json(Object value) {
        out.println(Json.pretty(value));
        out.flush();
    }
}
