/** What runs used and cost, and advice on their sizes. */
@NullMarked
package dev.stoker.client.usage;

import org.jspecify.annotations.NullMarked;
