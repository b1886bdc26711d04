package dev.stoker.activities.service;

import dev.stoker.activities.Observer;
import dev.stoker.activities.Refused;
import dev.stoker.activities.store.ShippedFiles;
import dev.stoker.activities.store.Store;
import dev.stoker.definitions.Texts;
import dev.stoker.workflows.state.AttemptSpec;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Collectors;

/** Gathers the files of one attempt that must be put where its job can read them. Throws {@link Refused}. */
final class StagedFiles {
    /** There is a limit because a file is staged from memory. */
    private static final long MAX_BYTES = 128L << 20;

    private final AttemptSpec spec;
    private final Observer observer;
    private final Store store;
    private final Map<String, byte[]> byName = new TreeMap<>();

    StagedFiles(AttemptSpec spec, Observer observer, Store store) {
        this.spec = spec;
        this.observer = observer;
        this.store = store;
    }

    Map<String, byte[]> byName() {
        return byName;
    }

    /** Returns a list that the caller may add to. */
    List<String> stage(List<String> locations) {
        return locations.stream().map(this::stage).collect(Collectors.toCollection(ArrayList::new));
    }

    /** Stages a shipped file and returns its name. Any other location is returned as it is. */
    String stage(String location) {
        AttemptSpec.ShippedFile shipped = spec.files().get(location);
        return shipped == null ? location : add(nameOf(location), read(shipped));
    }

    byte[] read(AttemptSpec.ShippedFile file) {
        if (file.large()) {
            Path stored = new ShippedFiles(store).require(file.path(), file.hash());
            if (stored.toFile().length() > MAX_BYTES) {
                throw new Refused(
                        Texts.quote(file.path())
                                + " passes the limit of 128 MiB for a file that is staged to a cluster; put it in the bucket, and name it by its URI");
            }
        }
        return observer.file(file);
    }

    static String nameOf(String path) {
        String name = path.substring(path.lastIndexOf('/') + 1);
        if (!name.matches("\\w[\\w.+=@-]*")) {
            throw new Refused(
                    Texts.quote(name) + " cannot be staged to a cluster; name it with letters, digits and . _ + = @ -");
        }
        return name;
    }

    String add(String name, byte[] content) {
        byte[] other = byName.put(name, content);
        if (other != null && !Arrays.equals(other, content)) {
            throw new Refused("two shipped files are named " + Texts.quote(name)
                    + ", and a cluster has them in one folder; rename one");
        }
        return name;
    }
}
