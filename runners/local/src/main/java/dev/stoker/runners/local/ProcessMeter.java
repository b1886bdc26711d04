package dev.stoker.runners.local;

import dev.stoker.activities.usage.PodUsage;
import dev.stoker.activities.usage.SparkUsage;
import dev.stoker.workflows.state.AttemptSpec;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Samples what a process and all below it use, from Linux's /proc. Elsewhere it measures nothing. */
final class ProcessMeter {
    /** The unit of CPU time in /proc is USER_HZ, which is 100 whatever the kernel's own tick rate. */
    private static final double TICKS_PER_SECOND = 100;

    private static final Pattern MEMORY = Pattern.compile("VmHWM:\\s*(\\d+) kB\\s*VmRSS:\\s*(\\d+) kB");

    private final ProcessHandle root;
    private long cpuTicks;
    private long peakBytes;

    ProcessMeter(ProcessHandle root) {
        this.root = root;
    }

    /** A process's time includes that of the children that it has waited for, so short ones count too. */
    void sample() {
        long treeTicks = 0;
        long resident = 0;
        for (ProcessHandle process :
                Stream.concat(Stream.of(root), root.descendants()).toList()) {
            String stat = read(process, "stat");
            Matcher memory = MEMORY.matcher(read(process, "status"));
            if (!stat.isEmpty() && memory.find()) {
                // These are utime, stime, cutime and cstime. The count starts after the name, which may hold spaces.
                treeTicks += Stream.of(stat.substring(stat.lastIndexOf(')') + 2).split(" "))
                        .skip(11)
                        .limit(4)
                        .mapToLong(Long::parseLong)
                        .sum();
                resident += Long.parseLong(memory.group(2)) << 10;
                peakBytes = Math.max(peakBytes, Long.parseLong(memory.group(1)) << 10);
            }
        }
        cpuTicks = Math.max(cpuTicks, treeTicks);
        peakBytes = Math.max(peakBytes, resident);
    }

    private static String read(ProcessHandle process, String file) {
        try {
            return Files.readString(Path.of("/proc", String.valueOf(process.pid()), file), StandardCharsets.ISO_8859_1);
        } catch (IOException e) {
            return "";
        }
    }

    /** Samples until the process has ended, often at first and then once a second. */
    int await(Process process) throws InterruptedException {
        for (long pause = 100; !process.waitFor(pause, TimeUnit.MILLISECONDS); pause = Math.min(1_000, pause + 20)) {
            sample();
        }
        return process.exitValue();
    }

    PodUsage usage(AttemptSpec spec, Instant queuedAt, Instant startedAt, Instant endedAt, @Nullable SparkUsage spark) {
        Double cpuSeconds = peakBytes == 0 ? null : (double) cpuTicks / TICKS_PER_SECOND;
        Long peakMemory = peakBytes == 0 ? null : peakBytes;
        return new PodUsage(
                spec.ref(),
                spec.role().label(),
                queuedAt,
                startedAt,
                endedAt,
                null,
                null,
                0,
                cpuSeconds,
                peakMemory,
                false,
                spark,
                Map.of());
    }
}
