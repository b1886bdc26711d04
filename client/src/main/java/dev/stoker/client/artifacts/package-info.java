/** The files and folders that steps have made. */
@NullMarked
package dev.stoker.client.artifacts;

import org.jspecify.annotations.NullMarked;
