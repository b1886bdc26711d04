/** Ways of looking into a run that need a runner's code: its pods' logs, and Spark's own UIs. */
@NullMarked
package dev.stoker.worker.inspect;

import org.jspecify.annotations.NullMarked;
