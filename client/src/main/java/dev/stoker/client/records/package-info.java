/** What a run has left in the store. */
@NullMarked
package dev.stoker.client.records;

import org.jspecify.annotations.NullMarked;
