package dev.berth.auth.issue;

import java.security.KeyPair;
import java.security.cert.X509Certificate;

/** A certificate and its key. */
public record Credential(X509Certificate certificate, KeyPair key) {}
