/** The outputs of steps with {@code cache}. */
@NullMarked
package dev.stoker.activities.cache;

import org.jspecify.annotations.NullMarked;
