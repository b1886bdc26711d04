/** Decides what a run does next. It knows nothing of Temporal: events come in as calls, and commands go out as Effects. */
@NullMarked
package dev.stoker.workflows.engine;

import org.jspecify.annotations.NullMarked;
