/** What a step is given and how its end is judged, the same on every runner. */
@NullMarked
package dev.stoker.activities.step;

import org.jspecify.annotations.NullMarked;
