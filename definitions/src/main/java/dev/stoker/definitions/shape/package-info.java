/** Merges YAML by its schema. The package keeps its name, since plug-ins can reach a type in it. */
@NullMarked
package dev.stoker.definitions.shape;

import org.jspecify.annotations.NullMarked;
