/** The {@code signedby} rule: finds and checks cosign signatures. */
@NullMarked
package dev.berth.server.signed;

import org.jspecify.annotations.NullMarked;
