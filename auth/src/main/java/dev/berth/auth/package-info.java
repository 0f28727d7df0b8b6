/** Who is calling, and what they may do. */
@NullMarked
package dev.berth.auth;

import org.jspecify.annotations.NullMarked;
