/** Runs steps as pods. */
@NullMarked
package dev.stoker.runners.kubernetes;

import org.jspecify.annotations.NullMarked;
