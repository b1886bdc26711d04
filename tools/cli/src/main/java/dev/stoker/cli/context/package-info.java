/** What every command shares: its environment and output, interrupts and exit codes. */
@NullMarked
package dev.stoker.cli.context;

import org.jspecify.annotations.NullMarked;
