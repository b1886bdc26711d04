/** Reading and checking a definition with the files that it ships. */
@NullMarked
package dev.stoker.client.definition;

import org.jspecify.annotations.NullMarked;
