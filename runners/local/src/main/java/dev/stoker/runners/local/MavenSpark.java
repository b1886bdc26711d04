package dev.stoker.runners.local;

import com.google.common.base.Throwables;
import dev.stoker.activities.Refused;
import dev.stoker.activities.Unavailable;
import dev.stoker.definitions.Texts;
import eu.maveniverse.maven.mima.context.Context;
import eu.maveniverse.maven.mima.context.ContextOverrides;
import eu.maveniverse.maven.mima.context.Runtimes;
import java.util.List;
import org.eclipse.aether.DefaultRepositorySystemSession;
import org.eclipse.aether.RepositoryException;
import org.eclipse.aether.RepositorySystemSession;
import org.eclipse.aether.artifact.DefaultArtifact;
import org.eclipse.aether.collection.CollectRequest;
import org.eclipse.aether.graph.Dependency;
import org.eclipse.aether.graph.DependencyNode;
import org.eclipse.aether.resolution.ArtifactDescriptorException;
import org.eclipse.aether.resolution.ArtifactDescriptorRequest;
import org.eclipse.aether.resolution.DependencyRequest;
import org.eclipse.aether.transfer.ArtifactNotFoundException;
import org.eclipse.aether.util.repository.SimpleArtifactDescriptorPolicy;
import org.jspecify.annotations.Nullable;

/** Fetches Spark's jars from Maven Central, or from the mirror in the user's Maven settings. */
final class MavenSpark {
    /**
     * The modules of Spark's assembly, whose POM is not published, less those that a job in {@code local[*]} has no use
     * for: the cluster managers, the shell and the servers. In a conflict of versions, the earlier module wins.
     */
    private static final List<String> MODULES = List.of("core", "mllib", "streaming", "graphx", "sql", "hive");

    /** No module brings these. Spark has its own copy of Guava, but Hive needs one; the compiler comes with the shell. */
    private static final List<String> ADDED_BY_ASSEMBLY = List.of("guava", "failureaccess", "scala-compiler");

    private MavenSpark() {}

    /** The class path of that version's distribution. */
    static List<String> resolve(String version) {
        String coordinates = "org.apache.spark:spark-%s_" + (version.startsWith("3.") ? "2.12" : "2.13") + ":";
        return resolve(
                MODULES.stream()
                        .map(module -> coordinates.formatted(module) + version)
                        .toList(),
                coordinates.formatted("parent") + "pom:" + version,
                "Spark " + version,
                "install Spark and set SPARK_HOME");
    }

    static List<String> s3Connector(String hadoopVersion) {
        return resolve(
                List.of("org.apache.hadoop:hadoop-aws:" + hadoopVersion),
                null,
                "Hadoop's S3 connector",
                "name its jars in spark.jars");
    }

    private static List<String> resolve(
            List<String> coordinates, @Nullable String parent, String what, String alternative) {
        try (Context maven = Runtimes.INSTANCE
                .getRuntime()
                .create(ContextOverrides.create().withUserSettings(true).build())) {
            DefaultRepositorySystemSession session =
                    new DefaultRepositorySystemSession(maven.repositorySystemSession());
            // Spark's own POMs name other repositories, which the user never chose.
            session.setIgnoreArtifactDescriptorRepositories(true);
            // A missing POM must be an error, since skipping it would silently leave out its dependencies.
            session.setArtifactDescriptorPolicy(new SimpleArtifactDescriptorPolicy(false, true));
            CollectRequest request = new CollectRequest().setRepositories(maven.remoteRepositories());
            coordinates.forEach(each -> request.addDependency(new Dependency(new DefaultArtifact(each), "compile")));
            if (parent != null) {
                applyManagedVersions(request, parent, maven, session);
            }
            return maven
                    .repositorySystem()
                    .resolveDependencies(session, new DependencyRequest(request, MavenSpark::isShipped))
                    .getArtifactResults()
                    .stream()
                    .map(result -> result.getArtifact().getFile().getPath())
                    .filter(file -> file.endsWith(".jar"))
                    .toList();
        } catch (RepositoryException e) {
            String message =
                    "could not fetch " + what + " from Maven Central: " + Texts.reason(e) + "; or " + alternative;
            boolean absent =
                    Throwables.getCausalChain(e).stream().anyMatch(ArtifactNotFoundException.class::isInstance);
            throw absent ? new Refused(message) : new Unavailable(message, e);
        }
    }

    /**
     * Maven applies a POM's managed versions, scopes and exclusions only to the project that is being built. Without
     * Spark's, each library would come in whichever version is nearest, and Jackson's would not match.
     */
    private static void applyManagedVersions(
            CollectRequest request, String parent, Context maven, RepositorySystemSession session)
            throws ArtifactDescriptorException {
        DefaultArtifact pom = new DefaultArtifact(parent);
        List<Dependency> managed = maven.repositorySystem()
                .readArtifactDescriptor(session, new ArtifactDescriptorRequest(pom, request.getRepositories(), null))
                .getManagedDependencies();
        // The assembly has Mockito for its tests, which is not shipped, but decides the version of Objenesis that is.
        managed.stream()
                .filter(each -> each.getArtifact().getArtifactId().equals("mockito-core"))
                .forEach(request::addDependency);
        request.setRootArtifact(pom).setManagedDependencies(managed);
        managed.stream()
                .filter(each -> ADDED_BY_ASSEMBLY.contains(each.getArtifact().getArtifactId()))
                .forEach(each -> request.addDependency(each.setScope("compile")));
    }

    private static boolean isShipped(DependencyNode node, List<DependencyNode> parents) {
        Dependency dependency = node.getDependency();
        return dependency == null || List.of("compile", "runtime").contains(dependency.getScope());
    }
}
