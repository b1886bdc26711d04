package dev.stoker.worker;

import static java.util.Objects.requireNonNull;

import dev.stoker.activities.Refused;
import dev.stoker.activities.Runner;
import dev.stoker.activities.RunnerPlugin;
import dev.stoker.activities.support.Disk;
import dev.stoker.definitions.Texts;
import dev.stoker.workflows.api.RunOptions;
import java.io.IOException;
import java.net.MalformedURLException;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Enumeration;
import java.util.HashSet;
import java.util.List;
import java.util.ServiceConfigurationError;
import java.util.ServiceLoader;
import java.util.Set;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Loads runners from a folder. Each jar in it, and each folder of jars, is one plug-in with a class loader of its own. */
public final class Plugins {
    public static final String FOLDER = "STOKER_PLUGINS";

    private Plugins() {}

    /** From {@code STOKER_PLUGINS}, or else the installation's own {@code plugins}. Throws {@link Refused}. */
    public static List<Runner> load(RunnerPlugin.Context context) {
        String configured = context.env().getOrDefault(FOLDER, "");
        if (!configured.isEmpty() && !Files.isDirectory(Path.of(configured))) {
            throw new Refused(FOLDER + ": " + Texts.quote(configured) + " is not a folder");
        }
        Set<String> names = new HashSet<>(Set.of(RunOptions.KUBERNETES, RunOptions.LOCAL));
        List<Runner> runners = new ArrayList<>();
        Path folder = Path.of(configured.isEmpty() ? System.getProperty("stoker.plugins", "/plugins") : configured);
        for (Path plugin : Disk.list(folder)) {
            if (!isPlugin(plugin)) {
                continue;
            }
            for (Runner runner : load(plugin, context)) {
                if (!names.add(runner.name())) {
                    throw new Refused(
                            "the plug-in " + plugin + " has a second runner named " + Texts.quote(runner.name()));
                }
                runners.add(runner);
            }
        }
        return runners;
    }

    private static boolean isPlugin(Path path) {
        boolean hidden = String.valueOf(path.getFileName()).startsWith(".");
        return !hidden && (Files.isDirectory(path) || path.toString().endsWith(".jar"));
    }

    private static List<Runner> load(Path plugin, RunnerPlugin.Context context) {
        List<Runner> runners;
        try {
            List<URL> jars = new ArrayList<>();
            for (Path jar : Files.isDirectory(plugin) ? Disk.list(plugin, ".jar") : List.of(plugin)) {
                jars.add(jar.toUri().toURL());
            }
            ClassLoader loader = new ChildFirstLoader(jars);
            runners = ServiceLoader.load(RunnerPlugin.class, loader).stream()
                    .filter(provider -> loader.equals(provider.type().getClassLoader()))
                    .map(provider -> requireNonNull(provider.get().create(context), "it gave no runner"))
                    .toList();
            runners.forEach(runner -> requireNonNull(runner.name(), "its runner has no name"));
        } catch (MalformedURLException
                | ServiceConfigurationError
                | LinkageError
                | AssertionError
                | RuntimeException e) {
            throw new Refused("cannot load the plug-in " + plugin + ": " + Texts.reason(e));
        }
        if (runners.isEmpty()) {
            throw new Refused(
                    "the plug-in " + plugin + " names no class in META-INF/services/" + RunnerPlugin.class.getName());
        }
        return runners;
    }

    /** Lets a plug-in have its own versions of libraries, except those whose types it shares with the worker. */
    private static final class ChildFirstLoader extends URLClassLoader {
        private static final Pattern SHARED = Pattern.compile(
                "(javax?|dev\\.stoker\\.(activities|definitions|workflows)|org\\.slf4j|com\\.fasterxml\\.jackson)\\..*");

        ChildFirstLoader(List<URL> jars) {
            super(jars.toArray(URL[]::new), Plugins.class.getClassLoader());
        }

        @Override
        public Enumeration<URL> getResources(String name) throws IOException {
            return findResource(name) != null ? findResources(name) : super.getResources(name);
        }

        @Override
        public @Nullable URL getResource(String name) {
            return findResource(name) != null ? findResource(name) : super.getResource(name);
        }

        @Override
        protected Class<?> loadClass(String name, boolean resolve) throws ClassNotFoundException {
            synchronized (getClassLoadingLock(name)) {
                boolean isOwn = findLoadedClass(name) == null
                        && !SHARED.matcher(name).matches()
                        && findResource(name.replace('.', '/') + ".class") != null;
                return isOwn ? findClass(name) : super.loadClass(name, resolve);
            }
        }
    }
}
