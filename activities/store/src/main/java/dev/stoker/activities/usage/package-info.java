/** What attempts asked for and used. */
@NullMarked
package dev.stoker.activities.usage;

import org.jspecify.annotations.NullMarked;
