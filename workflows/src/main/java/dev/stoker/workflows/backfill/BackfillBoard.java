package dev.stoker.workflows.backfill;

import java.util.List;
import java.util.Optional;

/** The open requests and the last few that have ended, the oldest first. It is a memo, so that it can be read with no worker up. */
public record BackfillBoard(List<BackfillProgress> requests) {
    public static final String MEMO = "stokerBackfill";
    public static final BackfillBoard EMPTY = new BackfillBoard(List.of());

    public Optional<BackfillProgress> find(String id) {
        return requests.stream().filter(request -> request.id().equals(id)).findFirst();
    }
}
