/** Turns a file or a folder into one stream, and back. The stream is a tar archive whose root is named {@code artifact}. */
@NullMarked
package dev.stoker.activities.transfer;

import org.jspecify.annotations.NullMarked;
