/** Reads and writes image archives. It knows neither the command line nor the network. */
@NullMarked
package dev.berth.cli.archive;

import org.jspecify.annotations.NullMarked;
