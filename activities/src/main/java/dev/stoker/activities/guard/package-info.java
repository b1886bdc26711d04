/** Shields the worker from a runner that breaks its contract. */
@NullMarked
package dev.stoker.activities.guard;

import org.jspecify.annotations.NullMarked;
