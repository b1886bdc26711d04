/** The calendar of deployed pipelines, and events. */
@NullMarked
package dev.stoker.client.calendar;

import org.jspecify.annotations.NullMarked;
