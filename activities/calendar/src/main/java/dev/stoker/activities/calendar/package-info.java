/** What the store keeps of deployed pipelines, their days and events, and the rules that read it. */
@NullMarked
package dev.stoker.activities.calendar;

import org.jspecify.annotations.NullMarked;
