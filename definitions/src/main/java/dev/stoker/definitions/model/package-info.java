/**
 * The pipeline language as records. Their JSON form is in every run's history, so fields may be added but never
 * renamed.
 */
@NullMarked
package dev.stoker.definitions.model;

import org.jspecify.annotations.NullMarked;
