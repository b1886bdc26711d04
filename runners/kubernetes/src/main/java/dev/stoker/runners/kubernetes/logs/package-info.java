/** Copying pods' logs to the store. */
@NullMarked
package dev.stoker.runners.kubernetes.logs;

import org.jspecify.annotations.NullMarked;
