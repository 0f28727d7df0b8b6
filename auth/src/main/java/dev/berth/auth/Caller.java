package dev.berth.auth;

import java.net.InetAddress;
import java.security.cert.X509Certificate;
import java.util.Optional;

/** What a request says about its sender. Only the certificate has been verified. */
public record Caller(
    Credentials credentials, Optional<X509Certificate> certificate, InetAddress address) {
  public Caller with(Credentials other) {
    return new Caller(other, certificate, address);
  }
}
