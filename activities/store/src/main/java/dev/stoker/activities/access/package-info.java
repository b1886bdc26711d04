/** Who may read which of the store's files. */
@NullMarked
package dev.stoker.activities.access;

import org.jspecify.annotations.NullMarked;
