package dev.stoker.cli.commands;

import dev.stoker.cli.context.CliContext;
import dev.stoker.cli.context.Exit;
import dev.stoker.client.StokerClient;
import dev.stoker.worker.WorkerService;
import java.net.InetSocketAddress;
import java.util.concurrent.Callable;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

@Command(description = "Runs pipelines from Temporal's task queue. Stopping it leaves their pods running for another.")
public final class WorkerCommand implements Callable<Integer> {
    private static final Pattern HOST_AND_PORT = Pattern.compile("(.*):(\\d{1,5})");

    private final CliContext cli;

    @Option(
            names = "--local",
            negatable = true,
            description = "Whether runs may put steps on this machine. By default they may, unless this is a pod.")
    @Nullable
    Boolean local;

    @Option(
            names = "--listen",
            paramLabel = "HOST:PORT",
            description = "Serves /healthz, /readyz and, to the chart's users, the store.")
    @Nullable
    String listen;

    @Mixin
    ClusterOptions cluster;

    public WorkerCommand(CliContext cli) {
        this.cli = cli;
    }

    @Override
    public Integer call() {
        String taskQueue;
        try (StokerClient client = Clients.open(cli)) {
            taskQueue = client.backend().taskQueue();
        }
        WorkerService worker = new WorkerService(cli.env(), taskQueue, cluster.find(cli), local);
        worker.run(listen == null ? null : parseAddress(listen), cli.interrupts()::expect);
        return Exit.OK;
    }

    private static InetSocketAddress parseAddress(String text) {
        Matcher parts = HOST_AND_PORT.matcher(text);
        if (!parts.matches() || Integer.parseInt(parts.group(2)) > 65_535) {
            throw Exit.usage("--listen takes HOST:PORT, or :PORT for every interface");
        }
        String host = parts.group(1);
        int port = Integer.parseInt(parts.group(2));
        return host.isEmpty() ? new InetSocketAddress(port) : new InetSocketAddress(host, port);
    }
}
