/** The folder that keeps what outlives pods: logs, final statuses and cached results. docs/store.md has its layout. */
@NullMarked
package dev.stoker.activities.store;

import org.jspecify.annotations.NullMarked;
