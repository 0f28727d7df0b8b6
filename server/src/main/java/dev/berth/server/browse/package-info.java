/** What the web pages show, and their deletes. It knows no HTTP. */
@NullMarked
package dev.berth.server.browse;

import org.jspecify.annotations.NullMarked;
