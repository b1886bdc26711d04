/** The worker's side of moving artifacts between the store and the helper that runs beside a job. */
@NullMarked
package dev.stoker.activities.handover;

import org.jspecify.annotations.NullMarked;
