/** What the server counts and times, for Prometheus. */
@NullMarked
package dev.berth.server.metrics;

import org.jspecify.annotations.NullMarked;
