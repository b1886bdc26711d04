/** Outputs that a step prints to its log. */
@NullMarked
package dev.stoker.activities.outputs;

import org.jspecify.annotations.NullMarked;
