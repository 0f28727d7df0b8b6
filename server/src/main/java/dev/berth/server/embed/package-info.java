/** Public API: a registry inside your own process. */
@NullMarked
package dev.berth.server.embed;

import org.jspecify.annotations.NullMarked;
