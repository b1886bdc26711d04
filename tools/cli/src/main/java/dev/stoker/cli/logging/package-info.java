/** Logback's set-up for the command. No other module chooses a logging backend. */
@NullMarked
package dev.stoker.cli.logging;

import org.jspecify.annotations.NullMarked;
