/** Kubernetes' strategic merge patches of pods. */
@NullMarked
package dev.stoker.definitions.patch;

import org.jspecify.annotations.NullMarked;
