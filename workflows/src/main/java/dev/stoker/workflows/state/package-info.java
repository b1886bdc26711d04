/** The values that runners are given. Released plug-ins link against these classes, so their names and public members stay. They are also in stored histories, so a JSON field may be added but never renamed. */
@NullMarked
package dev.stoker.workflows.state;

import org.jspecify.annotations.NullMarked;
