/** Signed tokens: an outside token server's, an OIDC issuer's, and Berth's own. */
@NullMarked
package dev.berth.auth.token;

import org.jspecify.annotations.NullMarked;
