package dev.stoker.definitions;

/** The stated limits of a definition and a run. docs/pipeline.md lists them. */
public final class Limits {
    public static final int FILE_BYTES = 4 << 20;
    public static final int NESTING = 64;
    /** Keys and values as they are written in a file; reading more would take seconds. */
    public static final int WRITTEN_VALUES = 300_000;
    /** Values in a file, with aliases and defaults written out. */
    public static final int VALUES = 1_000_000;
    /** Characters in a file, with aliases and defaults written out. */
    public static final int CHARACTERS = 16 << 20;

    public static final int STEPS = 20_000;
    public static final int ITEMS = 20_000;
    /** Steps, items and steps of sub-pipelines in one run. */
    public static final int RUN_STEPS = 50_000;

    public static final int SUB_PIPELINE_DEPTH = 8;
    public static final int EXPRESSION_CHARACTERS = 4_096;
    public static final int EXPRESSION_ITERATIONS = 60_000;
    /** Characters and list entries that one expression may build. */
    public static final int EXPRESSION_SIZE = 8 << 20;

    /** One less than a Kubernetes termination message, so that a message of full length is known to be truncated. */
    public static final int OUTPUT_FILE_BYTES = 4_095;

    public static final int STEP_OUTPUT_BYTES = 256 << 10;
    public static final int RUN_OUTPUT_BYTES = 2 << 20;
    /** Names in a step's {@code artifacts}, and in its {@code inputs}. */
    public static final int STEP_ARTIFACTS = 100;

    /** Artifacts in one run, and those that one step gathers. Each digest is in the run's state. */
    public static final int RUN_ARTIFACTS = 10_000;

    /** A step with its expressions filled in. */
    public static final int STEP_BYTES = 512 << 10;
    /** Linux starts a program only if each argument, and each variable as NAME=value, is shorter than this. */
    public static final int ARGUMENT_BYTES = 128 * 1024;
    /** Files that travel with the run through Temporal, in all. A ConfigMap holds 1 MiB. */
    public static final int SHIPPED_BYTES = 900 << 10;

    /** Each file that travels through the store. */
    public static final long LARGE_FILE_BYTES = 2L << 30;

    public static final int WAIT_DATES = 1_000;
    public static final int WAIT_PATH_CHARACTERS = 4_096;
    public static final int EVENT_VALUES = 32;
    public static final int EVENT_VALUE_CHARACTERS = 4_096;

    public static final int PROBLEMS = 100;

    private Limits() {}
}
