/** What a Spark driver is started with, on any runner. */
@NullMarked
package dev.stoker.activities.spark;

import org.jspecify.annotations.NullMarked;
