package dev.stoker.activities.support;

import dev.stoker.definitions.Texts;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Names a process so that another can tell whether it still runs, even after its id has been used again. */
public final class ProcessIdentity {
    private static final String PREFIX = "process-" + Texts.hash(machine(), 8) + "-";
    private static final Pattern FORM = Pattern.compile(PREFIX + "(\\d{1,18})-(\\d{1,18})");

    private ProcessIdentity() {}

    public static String current() {
        return PREFIX + ProcessHandle.current().pid() + "-" + start(ProcessHandle.current());
    }

    /** Identifies the host and PID namespace. It avoids a DNS lookup, which can take seconds. */
    private static String machine() {
        try {
            return Files.readString(Path.of("/proc/sys/kernel/hostname"))
                    + Files.readSymbolicLink(Path.of("/proc/self/ns/pid"));
        } catch (IOException e) {
            return System.getProperty("user.home") + System.getProperty("java.io.tmpdir");
        }
    }

    public static boolean isOfThisMachine(String identity) {
        return identity.startsWith(PREFIX);
    }

    /** False for a name that is not that of a process on this machine. */
    public static boolean hasEnded(String identity) {
        Matcher form = FORM.matcher(identity);
        // A start time is worked out from the boot time, which moves a little when the clock is set.
        return form.matches()
                && ProcessHandle.of(Long.parseLong(form.group(1)))
                        .filter(process -> Math.abs(start(process) - Long.parseLong(form.group(2))) < 600)
                        .filter(process -> !isZombie(process))
                        .isEmpty();
    }

    /** A process that was killed stays listed until its parent has waited for it. */
    private static boolean isZombie(ProcessHandle process) {
        try {
            String stat = Files.readString(Path.of("/proc/" + process.pid() + "/stat"), StandardCharsets.ISO_8859_1);
            return stat.startsWith(") Z", stat.lastIndexOf(')'));
        } catch (IOException e) {
            return false;
        }
    }

    private static long start(ProcessHandle process) {
        return process.info().startInstant().orElse(Instant.EPOCH).getEpochSecond();
    }
}
