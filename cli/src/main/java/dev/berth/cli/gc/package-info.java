/** The garbage-collect command and the forms of its report. */
@NullMarked
package dev.berth.cli.gc;

import org.jspecify.annotations.NullMarked;
