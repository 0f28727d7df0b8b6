/** The commands that show and remove what a registry holds. */
@NullMarked
package dev.berth.cli.manage;

import org.jspecify.annotations.NullMarked;
