package dev.berth.auth.password;

import java.net.InetAddress;
import java.nio.ByteBuffer;

/**
 * Where a login comes from: an IPv4 address, or an IPv6 /64, since one host can use all of that.
 */
record Origin(boolean ipv6, long bits) {
  static Origin of(InetAddress address) {
    ByteBuffer bytes = ByteBuffer.wrap(address.getAddress());
    return bytes.capacity() == Integer.BYTES
        ? new Origin(false, bytes.getInt())
        : new Origin(true, bytes.getLong());
  }
}
