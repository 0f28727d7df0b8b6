/** Speaks the registry API to another server. */
@NullMarked
package dev.berth.client;

import org.jspecify.annotations.NullMarked;
