/** Views of a run that need a runner's code: its plan, its pods' logs, and Spark's own UIs. */
@NullMarked
package dev.stoker.worker.inspect;

import org.jspecify.annotations.NullMarked;
