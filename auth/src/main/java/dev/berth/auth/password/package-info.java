/** Checks passwords against bcrypt hashes and LDAP, at a bounded cost. */
@NullMarked
package dev.berth.auth.password;

import org.jspecify.annotations.NullMarked;
