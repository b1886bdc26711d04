/** The checks of {@code stoker doctor}. */
@NullMarked
package dev.stoker.worker.doctor;

import org.jspecify.annotations.NullMarked;
