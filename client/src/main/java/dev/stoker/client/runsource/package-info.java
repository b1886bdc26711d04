/** Where runs are read and controlled: a Temporal server, or else the store. The use cases are built on this. */
@NullMarked
package dev.stoker.client.runsource;

import org.jspecify.annotations.NullMarked;
