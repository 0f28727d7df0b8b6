/** The commands that set a registry up: init, user, cert and key. */
@NullMarked
package dev.berth.cli.setup;

import org.jspecify.annotations.NullMarked;
