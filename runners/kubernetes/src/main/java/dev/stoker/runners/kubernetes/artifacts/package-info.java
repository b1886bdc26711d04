/** Moves inputs into a pod and artifacts out of it, by driving its helpers. */
@NullMarked
package dev.stoker.runners.kubernetes.artifacts;

import org.jspecify.annotations.NullMarked;
