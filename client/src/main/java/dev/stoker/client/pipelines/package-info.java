/** Deployed pipelines. Each is a Temporal Schedule of its name, whose action holds its text and files. */
@NullMarked
package dev.stoker.client.pipelines;

import org.jspecify.annotations.NullMarked;
