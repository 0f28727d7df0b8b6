/** Makes keys, certificates and revocation lists. Only commands use it, never the server. */
@NullMarked
package dev.berth.auth.issue;

import org.jspecify.annotations.NullMarked;
