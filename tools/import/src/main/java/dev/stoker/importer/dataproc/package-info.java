/** Dataproc workflow templates. */
@NullMarked
package dev.stoker.importer.dataproc;

import org.jspecify.annotations.NullMarked;
