/** What the commands that speak to a registry share: references, connections and exit statuses. */
@NullMarked
package dev.berth.cli.remote;

import org.jspecify.annotations.NullMarked;
