/** Packs a PySpark project for spark-submit. */
@NullMarked
package dev.stoker.importer.pack;

import org.jspecify.annotations.NullMarked;
