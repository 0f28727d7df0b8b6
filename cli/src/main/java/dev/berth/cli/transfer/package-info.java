/** Moves images between archives and registries. */
@NullMarked
package dev.berth.cli.transfer;

import org.jspecify.annotations.NullMarked;
