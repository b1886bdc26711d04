/** Reading and following the logs of a run's steps. */
@NullMarked
package dev.stoker.client.logs;

import org.jspecify.annotations.NullMarked;
