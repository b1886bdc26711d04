/** Temporal's development server and a worker beside it, on this machine. */
@NullMarked
package dev.stoker.worker.dev;

import org.jspecify.annotations.NullMarked;
