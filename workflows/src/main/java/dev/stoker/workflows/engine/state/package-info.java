/** The engine's own state. Its JSON is in stored histories and is carried across continue-as-new, so it must stay readable by the next release. Its Java form is free to change. */
@NullMarked
package dev.stoker.workflows.engine.state;

import org.jspecify.annotations.NullMarked;
