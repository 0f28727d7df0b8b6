/** Loops over futures, and streams of bytes that are pulled at the reader's pace. */
@NullMarked
package dev.berth.storage.async;

import org.jspecify.annotations.NullMarked;
