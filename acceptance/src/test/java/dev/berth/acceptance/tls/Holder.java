package dev.berth.acceptance.tls;

import java.math.BigInteger;
import java.security.KeyPair;
import java.security.KeyPairGenerator;
import java.security.cert.X509Certificate;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.ArrayList;
import java.util.Base64;
import java.util.Date;
import java.util.List;
import java.util.concurrent.atomic.AtomicLong;
import org.bouncycastle.asn1.x500.X500Name;
import org.bouncycastle.asn1.x509.BasicConstraints;
import org.bouncycastle.asn1.x509.CRLReason;
import org.bouncycastle.asn1.x509.ExtendedKeyUsage;
import org.bouncycastle.asn1.x509.Extension;
import org.bouncycastle.asn1.x509.GeneralName;
import org.bouncycastle.asn1.x509.GeneralNames;
import org.bouncycastle.asn1.x509.KeyPurposeId;
import org.bouncycastle.cert.jcajce.JcaX509CertificateConverter;
import org.bouncycastle.cert.jcajce.JcaX509v2CRLBuilder;
import org.bouncycastle.cert.jcajce.JcaX509v3CertificateBuilder;
import org.bouncycastle.operator.ContentSigner;
import org.bouncycastle.operator.jcajce.JcaContentSignerBuilder;

/** A key and its chain, own certificate first, made without Berth's code. */
record Holder(KeyPair key, List<X509Certificate> chain) {
  private static final AtomicLong SERIALS = new AtomicLong();

  static Holder root(String name) throws Exception {
    KeyPair key = newKey();
    var subject = new X500Name("CN=" + name);
    var builder =
        new JcaX509v3CertificateBuilder(
            subject, serial(), inDays(-9), inDays(90), subject, key.getPublic());
    builder.addExtension(Extension.basicConstraints, true, new BasicConstraints(true));
    return new Holder(key, List.of(sign(builder, key)));
  }

  X509Certificate certificate() {
    return chain.get(0);
  }

  Holder intermediate(String name) throws Exception {
    KeyPair fresh = newKey();
    var builder = builder(name, fresh, inDays(90));
    builder.addExtension(Extension.basicConstraints, true, new BasicConstraints(true));
    return issued(builder, fresh);
  }

  Holder client(String name) throws Exception {
    return client(name, inDays(90));
  }

  Holder client(String name, Date end) throws Exception {
    KeyPair fresh = newKey();
    var builder = builder(name, fresh, end);
    builder.addExtension(
        Extension.extendedKeyUsage, false, new ExtendedKeyUsage(KeyPurposeId.id_kp_clientAuth));
    return issued(builder, fresh);
  }

  Holder server() throws Exception {
    return server(newKey(), inDays(90));
  }

  Holder server(KeyPair serverKey, Date end) throws Exception {
    var builder = builder("registry", serverKey, end);
    builder.addExtension(
        Extension.extendedKeyUsage, false, new ExtendedKeyUsage(KeyPurposeId.id_kp_serverAuth));
    builder.addExtension(
        Extension.subjectAlternativeName,
        false,
        new GeneralNames(new GeneralName(GeneralName.iPAddress, "127.0.0.1")));
    return issued(builder, serverKey);
  }

  Holder withoutChain() {
    return new Holder(key, List.of(certificate()));
  }

  String crlPem(Holder... revoked) throws Exception {
    var builder = new JcaX509v2CRLBuilder(certificate(), inDays(-1)).setNextUpdate(inDays(90));
    for (Holder holder : revoked) {
      builder.addCRLEntry(
          holder.certificate().getSerialNumber(), inDays(-1), CRLReason.keyCompromise);
    }
    return pem("X509 CRL", builder.build(signer(key)).getEncoded());
  }

  String chainPem() throws Exception {
    var text = new StringBuilder();
    for (X509Certificate certificate : chain) {
      text.append(pem("CERTIFICATE", certificate.getEncoded()));
    }
    return text.toString();
  }

  String keyPem() {
    return pem("PRIVATE KEY", key.getPrivate().getEncoded());
  }

  static Date inDays(int days) {
    return Date.from(Instant.now().plus(days, ChronoUnit.DAYS));
  }

  static KeyPair newKey() throws Exception {
    KeyPairGenerator generator = KeyPairGenerator.getInstance("EC");
    generator.initialize(256);
    return generator.generateKeyPair();
  }

  private JcaX509v3CertificateBuilder builder(String name, KeyPair subjectKey, Date end) {
    return new JcaX509v3CertificateBuilder(
        certificate(),
        serial(),
        inDays(-9),
        end,
        new X500Name("CN=" + name),
        subjectKey.getPublic());
  }

  /** The chain stops short of the root, as it does in real files. */
  private Holder issued(JcaX509v3CertificateBuilder builder, KeyPair subjectKey) throws Exception {
    var links = new ArrayList<>(List.of(sign(builder, key)));
    chain.stream()
        .filter(link -> !link.getSubjectX500Principal().equals(link.getIssuerX500Principal()))
        .forEach(links::add);
    return new Holder(subjectKey, links);
  }

  private static X509Certificate sign(JcaX509v3CertificateBuilder builder, KeyPair issuer)
      throws Exception {
    return new JcaX509CertificateConverter().getCertificate(builder.build(signer(issuer)));
  }

  private static ContentSigner signer(KeyPair issuer) throws Exception {
    return new JcaContentSignerBuilder("SHA256withECDSA").build(issuer.getPrivate());
  }

  private static BigInteger serial() {
    return BigInteger.valueOf(SERIALS.incrementAndGet());
  }

  private static String pem(String type, byte[] der) {
    String body = Base64.getMimeEncoder(64, new byte[] {'\n'}).encodeToString(der);
    return "-----BEGIN " + type + "-----\n" + body + "\n-----END " + type + "-----\n";
  }
}
