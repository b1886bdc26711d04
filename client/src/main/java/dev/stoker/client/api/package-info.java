/** What every use case shares: its caller and its errors. */
@NullMarked
package dev.stoker.client.api;

import org.jspecify.annotations.NullMarked;
