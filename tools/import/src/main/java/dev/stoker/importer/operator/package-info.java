/** The Spark operator's SparkApplication and ScheduledSparkApplication. */
@NullMarked
package dev.stoker.importer.operator;

import org.jspecify.annotations.NullMarked;
