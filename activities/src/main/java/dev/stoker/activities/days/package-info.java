/** The calendar's side of a worker: what it records, whom it wakes, and what it starts. */
@NullMarked
package dev.stoker.activities.days;

import org.jspecify.annotations.NullMarked;
