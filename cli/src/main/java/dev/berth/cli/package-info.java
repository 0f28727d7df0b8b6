/** The berth command and its runnable jar. */
@NullMarked
package dev.berth.cli;

import org.jspecify.annotations.NullMarked;
