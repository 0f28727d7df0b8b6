/** Finds damage in a store that is in use, and mends what can be derived. */
@NullMarked
package dev.berth.gc.fsck;

import org.jspecify.annotations.NullMarked;
