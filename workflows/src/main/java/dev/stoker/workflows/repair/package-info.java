/** The workflow that reruns what waited for a repaired day, or was triggered by it. */
@NullMarked
package dev.stoker.workflows.repair;

import org.jspecify.annotations.NullMarked;
