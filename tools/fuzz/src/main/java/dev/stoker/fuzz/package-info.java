/** What the fuzz tests of every module share. */
@NullMarked
package dev.stoker.fuzz;

import org.jspecify.annotations.NullMarked;
