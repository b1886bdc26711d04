/** Builds the objects of an attempt. Nothing here calls the API. */
@NullMarked
package dev.stoker.runners.kubernetes.pods;

import org.jspecify.annotations.NullMarked;
