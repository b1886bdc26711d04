/** A worker's housekeeping: removing what closed runs have left, and pruning the store. */
@NullMarked
package dev.stoker.worker.sweep;

import org.jspecify.annotations.NullMarked;
