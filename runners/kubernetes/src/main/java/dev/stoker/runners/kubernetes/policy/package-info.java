/** What a worker lets pipelines do on its cluster. */
@NullMarked
package dev.stoker.runners.kubernetes.policy;

import org.jspecify.annotations.NullMarked;
