package dev.stoker.e2e;

import static org.assertj.core.api.Assertions.assertThat;

import dev.stoker.activities.store.Store;
import dev.stoker.definitions.run.Phase;
import dev.stoker.e2e.rig.Processes;
import dev.stoker.e2e.rig.Run;
import dev.stoker.e2e.rig.S3Server;
import dev.stoker.e2e.rig.Space;
import dev.stoker.e2e.rig.Stack;
import dev.stoker.runners.local.ProcessTree;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;

/** A store in a bucket, where the worker and the command share no folder. */
class S3StoreIT {
    @AutoClose
    final Stack stack = new Stack();

    @AutoClose
    final Space space = new Space();

    @Test
    void whatAWorkerSavedIsReadElsewhereWithNoTemporal() throws IOException {
        Path buckets = Processes.folder("buckets");
        try (ProcessTree server = S3Server.asStoreOf(stack, buckets)) {
            stack.env.put("XDG_CACHE_HOME", Processes.folder("worker").toString());
            stack.worker(space.name);
            stack.env.put("XDG_CACHE_HOME", Processes.folder("laptop").toString());
            String yaml = "name: kept\nsteps: {a: {image: 'busybox:1.36', cache: {ttl: 1h}, script: 'seq 3'}}";
            Run run = stack.start(space, yaml);
            run.ends(Phase.Succeeded);
            assertThat(buckets.resolve("logs/team/v1/cache")).isNotEmptyDirectory();

            stack.env.remove("TEMPORAL_ADDRESS");
            assertThat(stack.stoker("logs", run.id()).ok().out()).isEqualTo("a | 1\na | 2\na | 3\n");
            assertThat(stack.stoker("usage", "--pipeline", "kept", "--csv").ok().out())
                    .contains(run.id() + ",a,1,step,");
            assertThat(stack.stoker("report", run.id(), "-o", "-").ok().out()).contains("Succeeded");

            stack.env.put("AWS_SECRET_ACCESS_KEY", "wrong");
            assertThat(stack.stoker("logs", run.id()).exits(3).err()).contains("cannot read the store", "403");
        }
    }

    /** Each mebibyte differs from the others, so that parts in the wrong order would show. */
    @Test
    void aLargeFileArrivesWholeInParts() throws IOException {
        stack.env.put("LOG_LEVEL", "debug");
        Path buckets = Processes.folder("buckets");
        try (ProcessTree server = S3Server.asStoreOf(stack, buckets)) {
            stack.env.put("XDG_CACHE_HOME", Processes.folder("worker").toString());
            Store store = Store.fromEnvironment(stack.env);
            Path file = store.create(store.events()).resolve("large");
            byte[] mebibyte = new byte[1 << 20];
            try (OutputStream out = Files.newOutputStream(file)) {
                for (int i = 0; i < 129; i++) {
                    Arrays.fill(mebibyte, (byte) i);
                    out.write(mebibyte);
                }
            }

            store.mirror().push(file);

            String key = "team/v1/" + store.root().relativize(file);
            assertThat(Files.mismatch(file, buckets.resolve("logs").resolve(key)))
                    .isEqualTo(-1);
            assertThat(Processes.read(stack.folder.resolve("s3.log")))
                    .as("the server's requests")
                    .contains("partNumber=9");
        }
    }
}
