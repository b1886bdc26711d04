/** What attempts asked for and used, and the sizes that follow from that. */
@NullMarked
package dev.stoker.activities.usage;

import org.jspecify.annotations.NullMarked;
