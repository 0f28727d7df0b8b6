/** Finds what nothing refers to, and removes it while the registry takes pushes. */
@NullMarked
package dev.berth.gc;

import org.jspecify.annotations.NullMarked;
