/** Reads and changes objects through the API server: shared watches, the cache of pods, paged lists and exec. */
@NullMarked
package dev.stoker.runners.kubernetes.api;

import org.jspecify.annotations.NullMarked;
