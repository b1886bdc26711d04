package dev.stoker.cli;

import static com.tngtech.archunit.base.DescribedPredicate.alwaysTrue;
import static com.tngtech.archunit.core.domain.JavaClass.Predicates.belongToAnyOf;
import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.noClasses;
import static com.tngtech.archunit.library.dependencies.SlicesRuleDefinition.slices;
import static java.util.stream.Collectors.groupingBy;
import static org.assertj.core.api.Assertions.assertThat;

import com.tngtech.archunit.base.DescribedPredicate;
import com.tngtech.archunit.core.domain.JavaAccess;
import com.tngtech.archunit.core.domain.JavaClass;
import com.tngtech.archunit.core.domain.JavaClasses;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import com.tngtech.archunit.core.importer.ImportOption;
import dev.stoker.activities.Refused;
import dev.stoker.activities.Unavailable;
import dev.stoker.definitions.run.Cause;
import java.util.Arrays;
import java.util.Set;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class ArchitectureTest {
    private static final JavaClasses CLASSES = new ClassFileImporter()
            .withImportOption(ImportOption.Predefined.DO_NOT_INCLUDE_TESTS)
            .importPackages("dev.stoker");

    private static String[] packages(String names) {
        return Arrays.stream(names.split(" "))
                .map(name -> "dev.stoker." + name + "..")
                .toArray(String[]::new);
    }

    @ParameterizedTest(name = "{0} may use {1}")
    @CsvSource(textBlock = """
            definitions,        definitions
            workflows,          definitions
            agent,              agent
            activities,         definitions workflows agent
            runners.kubernetes, definitions workflows agent activities
            runners.local,      definitions workflows agent activities
            client,             definitions workflows activities
            worker,             definitions workflows activities runners
            importer,           definitions
            """)
    void eachModuleUsesOnlyWhatItMay(String module, String mayUse) {
        noClasses()
                .that()
                .resideInAnyPackage(packages(module))
                .should()
                .dependOnClassesThat(JavaClass.Predicates.resideInAPackage("dev.stoker..")
                        .and(JavaClass.Predicates.resideOutsideOfPackages(packages(module + " " + mayUse))))
                .check(CLASSES);
    }

    /**
     * Three leaf types are left out. They belong in a package below their own, but released plug-ins link against their
     * names.
     */
    @Test
    void packagesHaveNoCycles() {
        slices().matching("dev.stoker.(**)")
                .should()
                .beFreeOfCycles()
                .ignoreDependency(alwaysTrue(), belongToAnyOf(Refused.class, Unavailable.class, Cause.class))
                .check(CLASSES);
    }

    @Test
    void noTwoClassesShareAName() {
        var byName = CLASSES.stream()
                .filter(type -> type.isTopLevelClass() && !type.getSimpleName().equals("package-info"))
                .collect(groupingBy(JavaClass::getSimpleName));

        assertThat(byName.values())
                .filteredOn(namesakes -> namesakes.size() > 1)
                .isEmpty();
    }

    @Test
    void theCommandLineOnlyParsesAndDraws() {
        noClasses()
                .that()
                .resideInAnyPackage(packages("cli"))
                .should()
                .dependOnClassesThat()
                .resideInAnyPackage("io.temporal..", "io.grpc..", "io.fabric8..", "software.amazon..")
                .check(CLASSES);
    }

    @Test
    void theClientKeepsNoProcessWideState() {
        Set<String> processWide = Set.of("getenv", "setProperty", "exit", "out", "err", "addShutdownHook");
        noClasses()
                .that()
                .resideInAnyPackage(packages("client activities.kubeapi activities.executions"))
                .should()
                .accessTargetWhere(DescribedPredicate.<JavaAccess<?>>describe(
                        "belongs to the whole process",
                        access -> access.getTargetOwner().getPackageName().equals("java.lang")
                                && processWide.contains(access.getName())
                                && !access.getOrigin().getName().equals("ofProcess")))
                .check(CLASSES);
    }

    @Test
    void theLanguageTheEngineAndTheRunnersKnowNoTemporal() {
        noClasses()
                .that()
                .resideInAnyPackage(
                        packages("definitions workflows.api workflows.engine workflows.state runners activities.store"))
                .should()
                .dependOnClassesThat()
                .resideInAPackage("io.temporal..")
                .check(CLASSES);
    }

    @Test
    void onlyTheKubernetesRunnerAndWhatWiresItKnowKubernetes() {
        noClasses()
                .that()
                .resideOutsideOfPackages(packages("activities.kubeapi runners.kubernetes worker"))
                .should()
                .dependOnClassesThat()
                .resideInAnyPackage("io.fabric8..", "io.github.resilience4j..")
                .check(CLASSES);
    }

    @Test
    void sparkNeverSharesAClassPathWithTheWorker() {
        assertThat(System.getProperty("java.class.path"))
                .contains("temporal-sdk")
                .doesNotContain("spark-core");
    }

    /** An access is a call or a method reference, so this also finds {@code Instant::now}. */
    @Test
    void whatMustBePureReadsNoClockNoRandomSourceAndNoFile() {
        Set<String> owners = Set.of("Files", "Random", "ThreadLocalRandom", "UUID", "System", "Clock", "Thread");
        Set<String> methods = Set.of("now", "random");
        noClasses()
                .that()
                .resideInAnyPackage(
                        packages("definitions workflows runners.kubernetes.diagnosis runners.kubernetes.lifecycle"))
                .should()
                .accessTargetWhere(DescribedPredicate.<JavaAccess<?>>describe(
                        "reads the world",
                        access -> access.getTargetOwner().getPackageName().startsWith("java.")
                                && (owners.contains(access.getTargetOwner().getSimpleName())
                                        || methods.contains(access.getName()))))
                .check(CLASSES);
    }
}
