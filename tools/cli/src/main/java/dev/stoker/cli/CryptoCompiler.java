package dev.stoker.cli;

import dev.stoker.definitions.Texts;
import java.io.IOException;
import java.lang.management.ManagementFactory;
import java.nio.file.Files;
import java.nio.file.Path;
import javax.management.JMException;
import javax.management.JMRuntimeException;
import javax.management.ObjectName;
import org.slf4j.LoggerFactory;

/**
 * Keeps Java's optimizing compiler for cryptography alone. It costs a worker more than it saves elsewhere, but only it uses
 * the processor's instructions for AES and SHA, without which TLS carries a few megabytes a second.
 */
final class CryptoCompiler {
    private static final String ASKED = "stoker.optimizeOnlyCrypto";
    private static final String DIRECTIVES = """
            [{match: ["com/sun/crypto/provider/*.*", "sun/security/provider/*.*"], c2: {Exclude: false}},
             {match: "*.*", c2: {Exclude: true}}]
            """;

    private CryptoCompiler() {}

    /** Does nothing unless the launcher has asked for it, or if the user has chosen the compilers. */
    static void restrictIfAsked() {
        if (!Boolean.getBoolean(ASKED)
                || ManagementFactory.getRuntimeMXBean().getInputArguments().stream()
                        .anyMatch(option -> option.startsWith("-XX:TieredStopAtLevel"))) {
            return;
        }
        try {
            Path file = Files.writeString(Files.createTempFile("stoker-", ".json"), DIRECTIVES);
            try {
                ManagementFactory.getPlatformMBeanServer()
                        .invoke(
                                new ObjectName("com.sun.management:type=DiagnosticCommand"),
                                "compilerDirectivesAdd",
                                new Object[] {new String[] {file.toString()}},
                                new String[] {String[].class.getName()});
            } finally {
                Files.delete(file);
            }
        } catch (IOException | JMException | JMRuntimeException e) {
            LoggerFactory.getLogger(CryptoCompiler.class).debug("all code will be optimized: {}", Texts.reason(e));
        }
    }
}
