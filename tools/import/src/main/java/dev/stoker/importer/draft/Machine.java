package dev.stoker.importer.draft;

import dev.stoker.importer.source.SourceNode;
import java.util.Map;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** The size of a cloud machine, as far as its name tells. */
public record Machine(int cpus, long mebibytes) {
    private static final Pattern CUSTOM = Pattern.compile("(?:\\w+-)?custom-(\\d{1,3})-(\\d{1,8})(?:-ext)?");
    private static final Pattern GOOGLE = Pattern.compile("([nect]\\d[a-z]?)-(standard|highmem|highcpu)-(\\d{1,3})");
    private static final Pattern AMAZON = Pattern.compile("([cmri])(\\d)[a-z-]*\\.(large|(\\d{0,2})xlarge)");
    private static final Pattern AZURE = Pattern.compile("Standard_([DEFL])(\\d{1,3})[a-z]*(?:_v[3-9])?");
    private static final Map<String, Machine> OLDER_AZURE = Map.of(
            "3", of(4, 14), "4", of(8, 28), "5", of(16, 56), "12", of(4, 28), "13", of(8, 56), "14", of(16, 112));

    private static Machine of(int cpus, double gibibytes) {
        return new Machine(cpus, (long) (gibibytes * 1024));
    }

    /** Empty, with a warning, for a type that is not known. */
    public static Optional<Machine> named(SourceNode type) {
        Optional<Machine> machine = type.exists()
                ? type.value().typed().flatMap(name -> named(name.replaceFirst(".*/", "")))
                : Optional.empty();
        if (machine.isEmpty()) {
            type.drop("that machine's size is not known, so set spark.driver and spark.executors yourself");
        }
        return machine;
    }

    private static Optional<Machine> named(String name) {
        return match(CUSTOM, name)
                .map(custom -> new Machine(Integer.parseInt(custom.group(1)), Long.parseLong(custom.group(2))))
                .or(() -> match(GOOGLE, name).map(google -> {
                    boolean first = google.group(1).equals("n1");
                    return each(
                            Integer.parseInt(google.group(3)),
                            switch (google.group(2)) {
                                case "standard" -> first ? 3.75 : 4;
                                case "highmem" -> first ? 6.5 : 8;
                                default -> first ? 0.9 : 1;
                            });
                }))
                .or(() -> match(AMAZON, name)
                        .map(amazon -> each(
                                amazon.group(3).equals("large")
                                        ? 2
                                        : 4 * (amazon.group(4).isEmpty() ? 1 : Integer.parseInt(amazon.group(4))),
                                perCpu(amazon.group(1)))))
                .or(() ->
                        match(AZURE, name).map(azure -> each(Integer.parseInt(azure.group(2)), perCpu(azure.group(1)))))
                .or(() -> Optional.ofNullable(OLDER_AZURE.get(name.replaceFirst("Standard_DS?(\\d+)_v2", "$1"))));
    }

    private static double perCpu(String family) {
        return "cF".contains(family) ? 2 : "mD".contains(family) ? 4 : 8;
    }

    private static Machine each(int cpus, double gibibytes) {
        return of(cpus, cpus * gibibytes);
    }

    private static Optional<Matcher> match(Pattern pattern, String name) {
        return Optional.of(pattern.matcher(name)).filter(Matcher::matches);
    }
}
