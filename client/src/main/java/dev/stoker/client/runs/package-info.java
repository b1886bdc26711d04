/** Starting, following and controlling runs. */
@NullMarked
package dev.stoker.client.runs;

import org.jspecify.annotations.NullMarked;
