/** Connecting to Temporal, and reading its executions and histories. */
@NullMarked
package dev.stoker.activities.executions;

import org.jspecify.annotations.NullMarked;
