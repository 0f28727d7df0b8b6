/** Reads an upstream's content through the store. */
@NullMarked
package dev.berth.client.cache;

import org.jspecify.annotations.NullMarked;
