/** Writing and reading saved logs. */
@NullMarked
package dev.stoker.activities.logs;

import org.jspecify.annotations.NullMarked;
