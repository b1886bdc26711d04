package dev.stoker.activities.spark;

import static org.assertj.core.api.Assertions.assertThat;

import dev.stoker.activities.usage.SparkUsage;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class EventLogTest {
    @Test
    void aLogThatWasCutGivesWhatItHas(@TempDir Path folder) throws IOException {
        Path log = Files.writeString(folder.resolve("log"), """
            {"Event":"SparkListenerExecutorAdded","Timestamp":1000,"Executor ID":"1","Executor Info":{"Total Cores":1}}
            {"Event":"SparkListenerExecutorAdded","Timestamp":1000,"Executor ID":"2","Executor Info":{"Total Cores":1}}
            {"Event":"SparkListenerTaskEnd","Task Info":{"Executor ID":"1","Launch Time":3000,"Finish Time":5000},\
            "Task Executor Metrics":{"JVMHeapMemory":700},"Task Metrics":{"JVM GC Time":500,"Disk Bytes Spilled":7,\
            "Shuffle Read Metrics":{"Remote Bytes Read":1,"Local Bytes Read":2},"Shuffle Write Metrics":{"Shuffle Bytes Written":4}}}
            {"Event":"SparkListenerTaskEnd","Task In""");

        assertThat(EventLog.read(log)).contains(new SparkUsage(1, 0, 2, 0.5, 7, 3, 4, null, 700L, 2, 1, 0.75, false));
        assertThat(EventLog.read(folder.resolve("none"))).isEmpty();
    }
}
