/** Public API: a registry for a JUnit 5 test. */
@NullMarked
package dev.berth.junit;

import org.jspecify.annotations.NullMarked;
