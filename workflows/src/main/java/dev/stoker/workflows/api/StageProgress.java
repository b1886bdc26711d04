package dev.stoker.workflows.api;

/** The second detail of a Spark attempt's heartbeat. Heartbeats add nothing to the history, however often this changes. */
public record StageProgress(String step, String text) {}
