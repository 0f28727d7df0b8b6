/** Removes uploads that their clients have abandoned. */
@NullMarked
package dev.berth.gc.purge;

import org.jspecify.annotations.NullMarked;
