/** What an operator does once in a while, and that needs a runner's code: preparing a namespace, and collecting garbage. */
@NullMarked
package dev.stoker.worker.admin;

import org.jspecify.annotations.NullMarked;
