/** The entry point of Stoker's Java API. */
@NullMarked
package dev.stoker.client;

import org.jspecify.annotations.NullMarked;
