/** How the client reaches Temporal and the store. */
@NullMarked
package dev.stoker.client.connection;

import org.jspecify.annotations.NullMarked;
