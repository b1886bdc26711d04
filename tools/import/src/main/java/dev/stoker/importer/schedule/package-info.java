/** Other schedulers' cron dialects and schedule settings. */
@NullMarked
package dev.stoker.importer.schedule;

import org.jspecify.annotations.NullMarked;
