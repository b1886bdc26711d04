/** Threads, failures and settings, for every module that does I/O. */
@NullMarked
package dev.stoker.activities.support;

import org.jspecify.annotations.NullMarked;
