/** How long the store keeps things, and the pruning of what is older. */
@NullMarked
package dev.stoker.activities.retention;

import org.jspecify.annotations.NullMarked;
