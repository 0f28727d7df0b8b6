package dev.berth.acceptance.token;

import java.io.IOException;
import java.math.BigInteger;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.Base64;
import java.util.Date;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Stream;
import org.bouncycastle.asn1.x500.X500Name;
import org.bouncycastle.asn1.x509.BasicConstraints;
import org.bouncycastle.asn1.x509.Extension;
import org.bouncycastle.cert.jcajce.JcaX509v3CertificateBuilder;
import org.bouncycastle.operator.jcajce.JcaContentSignerBuilder;

/** A certificate that began two days ago, with its key. */
record Cert(String name, Key key, String base64) {
  private static final AtomicInteger SERIALS = new AtomicInteger();

  static Cert root(String name, Key key) {
    return new Cert(name, key, "").issue(name, key, true, 1);
  }

  static Cert selfSigned(String name, Key key, boolean ca, int daysLeft) {
    return new Cert(name, key, "").issue(name, key, ca, daysLeft);
  }

  Cert leaf(Key holder) {
    return issue("leaf", holder, false, 1);
  }

  Cert issue(String subject, Key holder, boolean ca, int daysLeft) {
    var builder =
        new JcaX509v3CertificateBuilder(
            new X500Name("CN=" + name),
            BigInteger.valueOf(SERIALS.incrementAndGet()),
            Date.from(Instant.now().minus(Duration.ofDays(2))),
            Date.from(Instant.now().plus(Duration.ofDays(daysLeft))),
            new X500Name("CN=" + subject),
            holder.pair().getPublic());
    var signer =
        new JcaContentSignerBuilder(
            switch (key.pair().getPublic().getAlgorithm()) {
              case "RSA" -> "SHA256withRSA";
              case "EC" -> "SHA256withECDSA";
              default -> "Ed25519";
            });
    return Key.call(
        () -> {
          builder.addExtension(Extension.basicConstraints, true, new BasicConstraints(ca));
          byte[] encoded = builder.build(signer.build(key.pair().getPrivate())).getEncoded();
          return new Cert(subject, holder, Base64.getEncoder().encodeToString(encoded));
        });
  }

  static List<String> x5c(Cert... chain) {
    return Stream.of(chain).map(Cert::base64).toList();
  }

  static Path write(Path file, Cert... certificates) throws IOException {
    return Files.write(
        file,
        Stream.of(certificates)
            .map(each -> Key.pem("CERTIFICATE", Base64.getDecoder().decode(each.base64)))
            .toList());
  }
}
