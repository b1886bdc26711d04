package dev.stoker.importer.draft;

import dev.stoker.importer.source.SourceNode;
import java.util.Map;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** The size of a cloud machine, as far as its name tells. */
public record MachineType(int cpus, long mebibytes) {
    private static final Pattern CUSTOM = Pattern.compile("(?:\\w+-)?custom-(\\d{1,3})-(\\d{1,8})(?:-ext)?");
    private static final Pattern GOOGLE = Pattern.compile("([nect]\\d[a-z]?)-(standard|highmem|highcpu)-(\\d{1,3})");
    private static final Pattern AMAZON = Pattern.compile("([cmri])(\\d)[a-z-]*\\.(large|(\\d{0,2})xlarge)");
    private static final Pattern AZURE = Pattern.compile("Standard_([DEFL])(\\d{1,3})[a-z]*(?:_v[3-9])?");
    private static final Map<String, MachineType> OLDER_AZURE = Map.of(
            "3", of(4, 14), "4", of(8, 28), "5", of(16, 56), "12", of(4, 28), "13", of(8, 56), "14", of(16, 112));

    private static MachineType of(int cpus, double gibibytes) {
        return new MachineType(cpus, (long) (gibibytes * 1024));
    }

    /** Empty, with a warning, for a type that is not known. */
    public static Optional<MachineType> named(SourceNode type) {
        Optional<MachineType> machine = type.exists()
                ? type.value().asLiteral().flatMap(name -> named(name.replaceFirst(".*/", "")))
                : Optional.empty();
        if (machine.isEmpty()) {
            type.drop("that machine's size is not known, so set spark.driver and spark.executors yourself");
        }
        return machine;
    }

    private static Optional<MachineType> named(String name) {
        return match(CUSTOM, name)
                .map(custom -> new MachineType(Integer.parseInt(custom.group(1)), Long.parseLong(custom.group(2))))
                .or(() -> match(GOOGLE, name).map(MachineType::google))
                .or(() -> match(AMAZON, name).map(MachineType::amazon))
                .or(() -> match(AZURE, name)
                        .map(azure ->
                                withMemoryPerCpu(Integer.parseInt(azure.group(2)), gibibytesPerCpu(azure.group(1)))))
                .or(() -> Optional.ofNullable(OLDER_AZURE.get(name.replaceFirst("Standard_DS?(\\d+)_v2", "$1"))));
    }

    private static MachineType google(Matcher name) {
        int cpus = Integer.parseInt(name.group(3));
        boolean n1 = name.group(1).equals("n1");
        return switch (name.group(2)) {
            case "standard" -> withMemoryPerCpu(cpus, n1 ? 3.75 : 4);
            case "highmem" -> withMemoryPerCpu(cpus, n1 ? 6.5 : 8);
            default -> withMemoryPerCpu(cpus, n1 ? 0.9 : 1);
        };
    }

    private static MachineType amazon(Matcher name) {
        double gibibytes = gibibytesPerCpu(name.group(1));
        if (name.group(3).equals("large")) {
            return withMemoryPerCpu(2, gibibytes);
        }
        int multiple = name.group(4).isEmpty() ? 1 : Integer.parseInt(name.group(4));
        return withMemoryPerCpu(4 * multiple, gibibytes);
    }

    /**
     * By the letter of an Amazon or Azure family: compute-optimized, general-purpose, or memory- and
     * storage-optimized.
     */
    private static double gibibytesPerCpu(String family) {
        return switch (family) {
            case "c", "F" -> 2;
            case "m", "D" -> 4;
            default -> 8;
        };
    }

    private static MachineType withMemoryPerCpu(int cpus, double gibibytes) {
        return of(cpus, cpus * gibibytes);
    }

    private static Optional<Matcher> match(Pattern pattern, String name) {
        return Optional.of(pattern.matcher(name)).filter(Matcher::matches);
    }
}
