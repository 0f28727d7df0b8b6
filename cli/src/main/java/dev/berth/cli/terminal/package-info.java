/** What the commands share in speaking to people. */
@NullMarked
package dev.berth.cli.terminal;

import org.jspecify.annotations.NullMarked;
