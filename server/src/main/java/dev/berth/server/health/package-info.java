/** Health checks, and the routes that report them. */
@NullMarked
package dev.berth.server.health;

import org.jspecify.annotations.NullMarked;
