/** Reads certificates, keys and revocation lists from PEM files. */
@NullMarked
package dev.berth.auth.pem;

import org.jspecify.annotations.NullMarked;
