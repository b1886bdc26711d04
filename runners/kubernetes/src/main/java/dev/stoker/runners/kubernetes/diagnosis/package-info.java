/** Says what became of a pod from what was seen of it. Nothing here calls the API or reads a clock. */
@NullMarked
package dev.stoker.runners.kubernetes.diagnosis;

import org.jspecify.annotations.NullMarked;
