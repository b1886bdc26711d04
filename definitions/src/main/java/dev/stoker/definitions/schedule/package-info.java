/** Cron text, and the times that it means. */
@NullMarked
package dev.stoker.definitions.schedule;

import org.jspecify.annotations.NullMarked;
