package dev.berth.config;

import java.net.InetAddress;

/** The addresses whose first {@code prefixBits} bits are those of {@code base}. */
public record Network(InetAddress base, int prefixBits) {
  public boolean contains(InetAddress address) {
    byte[] ours = base.getAddress();
    byte[] theirs = address.getAddress();
    if (ours.length != theirs.length) {
      return false;
    }
    for (int bit = 0; bit < prefixBits; bit++) {
      if (((ours[bit / 8] ^ theirs[bit / 8]) & (0x80 >> (bit % 8))) != 0) {
        return false;
      }
    }
    return true;
  }
}
