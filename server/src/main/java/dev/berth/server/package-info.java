/** The HTTP server: parse, authorize, call the Registry, reply. */
@NullMarked
package dev.berth.server;

import org.jspecify.annotations.NullMarked;
