/** The workflow that starts a deployed pipeline's runs for a range of times, apart from its Schedule. */
@NullMarked
package dev.stoker.workflows.backfill;

import org.jspecify.annotations.NullMarked;
