/** Names, digests, manifests and the error table, with no I/O. */
@NullMarked
package dev.berth.oci;

import org.jspecify.annotations.NullMarked;
