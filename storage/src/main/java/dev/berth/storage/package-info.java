/** The Registry interface, implemented over a Driver in distribution's layout. */
@NullMarked
package dev.berth.storage;

import org.jspecify.annotations.NullMarked;
