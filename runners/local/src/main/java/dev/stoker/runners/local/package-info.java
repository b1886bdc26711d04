/** Runs steps as processes on this machine, with Spark in local mode. */
@NullMarked
package dev.stoker.runners.local;

import org.jspecify.annotations.NullMarked;
