package dev.stoker.agent;

import java.io.File;
import java.util.Arrays;
import java.util.stream.Stream;
import org.apache.hadoop.conf.Configuration;
import org.apache.spark.SparkConf;
import org.apache.spark.SparkContext;
import org.apache.spark.util.ShutdownHookManager;

/**
 * Puts an application's managed tables in the workspace, where all of its pods see them. As in a local run, they last
 * as long as the catalog that knows them. It is decided here because the image and the job's code have settings too.
 */
public final class Warehouse {
    /** The setting that names the folder, if the run has a workspace. */
    public static final String FOLDER = "spark.stoker.warehouse";

    private static final String SETTING = "spark.sql.warehouse.dir";

    private Warehouse() {}

    static void place(SparkContext spark) {
        SparkConf conf = spark.conf();
        if (conf.contains(FOLDER) && !conf.contains(SETTING) && !hasOwnPlace(spark)) {
            File folder = new File(conf.get(FOLDER));
            conf.set(SETTING, folder.toURI().toString());
            ShutdownHookManager.registerShutdownDeleteDir(folder);
        }
    }

    /** A metastore outlasts the application, and must never point to a folder that does not. */
    private static boolean hasOwnPlace(SparkContext spark) {
        Configuration hadoop = spark.hadoopConfiguration();
        Stream<String> keys = Stream.concat(
                Arrays.stream(spark.conf().getAll()).map(setting -> setting._1()),
                hadoop.getPropsWithPrefix("").keySet().stream());
        return hadoop.getResource("hive-site.xml") != null
                || !hadoop.get("fs.defaultFS", "file:").startsWith("file:")
                || keys.anyMatch(key -> key.contains("hive.metastore.") || key.contains("javax.jdo."));
    }
}
