/** Reaching Kubernetes' API server, and a worker's store through it. */
@NullMarked
package dev.stoker.activities.kubeapi;

import org.jspecify.annotations.NullMarked;
