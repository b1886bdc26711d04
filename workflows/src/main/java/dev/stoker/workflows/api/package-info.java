/** The JSON that users and other processes exchange with a run: its options, status, notices and signals' arguments. Scripts depend on these fields, so one may be added but never renamed or removed. */
@NullMarked
package dev.stoker.workflows.api;

import org.jspecify.annotations.NullMarked;
