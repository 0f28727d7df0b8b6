/** The driver for a directory, on a local disk or a network mount. */
@NullMarked
package dev.berth.storage.filesystem;

import org.jspecify.annotations.NullMarked;
