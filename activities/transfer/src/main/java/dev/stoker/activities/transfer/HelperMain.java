package dev.stoker.activities.transfer;

import java.io.FileDescriptor;
import java.io.FileOutputStream;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.Paths;
import java.nio.file.attribute.PosixFilePermissions;

/** The program that runs beside a job. Its arguments are a command, and the folder that holds the folders named here. */
public final class HelperMain {
    /** Exits at once, which shows that the image can run the helper. */
    public static final String PREPARE = "prepare";
    /** Holds back the job until its inputs are there. */
    public static final String AWAIT_INPUTS = "await-inputs";
    /** Keeps the pod, and so its artifacts, after the job has ended. */
    public static final String AWAIT_END = "await-end";
    /** Speaks the {@link HelperProtocol} on its input and output. */
    public static final String SERVE = "serve";

    public static final String INPUTS = "inputs";
    public static final String ARTIFACTS = "artifacts";
    public static final String STATE = "helper";
    public static final String OUTPUT_FOLDER = "output";
    public static final String OUTPUT_FILE = "values";

    private HelperMain() {}

    public static void main(String[] args) throws IOException, InterruptedException {
        String command = args[0];
        Path root = Paths.get(args[1]);
        Path state = Files.createDirectories(root.resolve(STATE));
        if (command.equals(SERVE)) {
            HelperTurn.take(state);
            boolean served = new HelperServer(root, System.in, new FileOutputStream(FileDescriptor.out)).serve();
            System.exit(served ? 0 : 1);
        }
        Path output = root.resolve(OUTPUT_FOLDER).resolve(OUTPUT_FILE);
        if (!command.equals(AWAIT_END) && Files.isDirectory(root.resolve(OUTPUT_FOLDER))) {
            // The job's user is not known here.
            Files.setPosixFilePermissions(
                    Files.write(output, new byte[0]), PosixFilePermissions.fromString("rw-rw-rw-"));
        }
        while (!command.equals(PREPARE) && !Files.exists(state.resolve(command))) {
            Thread.sleep(command.equals(AWAIT_INPUTS) ? 50 : 1_000);
        }
    }
}
