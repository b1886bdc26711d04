package dev.stoker.activities.spark;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.stoker.activities.store.Store;
import dev.stoker.activities.support.Disk;
import dev.stoker.activities.usage.SparkUsage;
import dev.stoker.agent.Relay;
import dev.stoker.fixtures.Specs;
import dev.stoker.fuzz.Fuzzing;
import dev.stoker.workflows.state.AttemptRef;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Base64;
import java.util.List;
import java.util.Random;
import java.util.zip.DeflaterInputStream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.lifecycle.AddLifecycleHook;

@AddLifecycleHook(Fuzzing.class)
class RelayReaderFuzzTest {
    private static final AttemptRef ATTEMPT = Specs.of("{script: x}").ref();
    private static final int TASKS = 20;
    private static final String EVENTS =
            "{\"Event\":\"SparkListenerTaskEnd\"}\n".repeat(TASKS) + "{\"Event\":\"SparkListenerApplicationEnd\"}\n";

    private static List<String> relayed(Random random) throws IOException {
        List<String> lines = new ArrayList<>();
        for (int sent = 0; sent < EVENTS.length(); ) {
            int end = Math.min(EVENTS.length(), sent + 1 + random.nextInt(200));
            byte[] piece = EVENTS.substring(sent, end).getBytes(UTF_8);
            byte[] packed = new DeflaterInputStream(new ByteArrayInputStream(piece)).readAllBytes();
            lines.add(Relay.MARK + "events " + sent + " " + Base64.getEncoder().encodeToString(packed));
            sent = end;
        }
        return lines;
    }

    /** Each of the driver's lines may be lost, cut short, changed, repeated, or come after an unfinished one. */
    @Property(tries = 150)
    void figuresAreRightOrSayThatTheyAreIncomplete(@ForAll long seed) throws IOException {
        Random random = new Random(seed);
        Path folder = Files.createTempDirectory("events");
        Store store = new Store(folder);
        RelayReader feed = new RelayReader(store, ATTEMPT, line -> {});
        boolean harmed = false;
        for (String line : relayed(random)) {
            int place = random.nextInt(line.length());
            int fate = random.nextInt(25);
            harmed |= fate < 3;
            List<String> seen =
                    switch (fate) {
                        case 0 -> List.of();
                        case 1 -> List.of(line.substring(0, place), line.substring(place));
                        case 2 -> List.of(line.substring(0, place) + "A" + line.substring(place + 1));
                        case 3 -> List.of(line, "text", line);
                        case 4 -> List.of("\r[Stage 1:==>" + line);
                        case 5 ->
                            List.of(Relay.MARK + "events " + random.nextLong() + " " + line.substring(place), line);
                        default -> List.of(line);
                    };
            for (String each : seen) {
                feed.accept(each.getBytes(UTF_8), 0);
            }
        }
        Path events = store.events(ATTEMPT);
        assertThat(EVENTS).startsWith(Files.exists(events) ? Files.readString(events) : "");
        SparkUsage usage = EventLog.read(events).filter(SparkUsage::complete).orElse(null);
        assertThat(usage == null ? harmed : usage.tasks() == TASKS).isTrue();
        Disk.deleteTree(folder);
    }
}
