/**
 * The state machine of one attempt on Kubernetes. Nothing here calls the API, reads a clock or starts a thread: {@link
 * dev.stoker.runners.kubernetes.lifecycle.Lifecycle} maps a state and an observation to the next state and a decision.
 */
@NullMarked
package dev.stoker.runners.kubernetes.lifecycle;

import org.jspecify.annotations.NullMarked;
