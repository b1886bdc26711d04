/** Talks to the API server: guarded calls, shared watches and log streams. */
@NullMarked
package dev.stoker.runners.kubernetes.api;

import org.jspecify.annotations.NullMarked;
