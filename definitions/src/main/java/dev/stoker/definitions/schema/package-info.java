/** The schema of each field, derived from the model, and the checking and binding of YAML against it. */
@NullMarked
package dev.stoker.definitions.schema;

import org.jspecify.annotations.NullMarked;
