package dev.berth.server.tls;

import dev.berth.auth.pem.Pem;
import dev.berth.config.ConfigException;
import dev.berth.config.FileWatcher;
import dev.berth.config.TlsConfig;
import java.nio.file.Path;
import java.security.GeneralSecurityException;
import java.security.cert.X509CRL;
import java.security.cert.X509Certificate;
import java.time.Instant;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Follows the client CAs and the CRL. Each file is loaded by itself, so that a broken one never
 * holds up a revocation or the removal of a CA in another.
 */
final class TrustFiles {
  private static final Logger LOG = LoggerFactory.getLogger(TrustFiles.class);

  private final Map<Path, List<X509Certificate>> authorities = new LinkedHashMap<>();

  /** The CRLs last read. They may have arrived before the CA that signed them. */
  private List<X509CRL> offered = List.of();

  private List<X509CRL> inForce = List.of();
  private volatile ClientTrust current = new ClientTrust(List.of(), List.of());

  private TrustFiles() {}

  static TrustFiles watching(TlsConfig config, FileWatcher watcher) {
    TrustFiles files = new TrustFiles();
    for (Path file : config.clientCas()) {
      watcher.watch(List.of(file), () -> files.loadAuthorities(file));
    }
    config.crl().ifPresent(file -> watcher.watch(List.of(file), () -> files.loadCrls(file)));
    return files;
  }

  ClientTrust current() {
    return current;
  }

  private synchronized ClientTrust loadAuthorities(Path file) {
    List<X509Certificate> certificates = Pem.certificates(file);
    Certificates.warnAboutDates(file, certificates);
    authorities.put(file, certificates);
    if (firstUnsigned(offered).isEmpty()) {
      inForce = offered;
    }
    return publish();
  }

  private synchronized ClientTrust loadCrls(Path file) {
    offered = Pem.crls(file);
    Optional<X509CRL> unsigned = firstUnsigned(offered);
    if (unsigned.isPresent()) {
      throw new ConfigException(
          "http.tls.crl: the CRL of \"%s\" in %s is not signed by a CA in http.tls.clientcas"
              .formatted(unsigned.get().getIssuerX500Principal().getName(), file));
    }
    for (X509CRL crl : offered) {
      if (crl.getNextUpdate() != null && crl.getNextUpdate().toInstant().isBefore(Instant.now())) {
        LOG.warn(
            "{}: a newer CRL was due on {}; this one stays in force",
            file,
            crl.getNextUpdate().toInstant());
      }
    }
    inForce = offered;
    return publish();
  }

  private ClientTrust publish() {
    current = new ClientTrust(allAuthorities(), inForce);
    return current;
  }

  synchronized List<X509Certificate> allAuthorities() {
    return authorities.values().stream().flatMap(List::stream).distinct().toList();
  }

  private Optional<X509CRL> firstUnsigned(List<X509CRL> crls) {
    List<X509Certificate> signers = allAuthorities();
    return crls.stream()
        .filter(crl -> signers.stream().noneMatch(signer -> signed(signer, crl)))
        .findFirst();
  }

  private static boolean signed(X509Certificate authority, X509CRL crl) {
    if (!authority.getSubjectX500Principal().equals(crl.getIssuerX500Principal())) {
      return false;
    }
    try {
      crl.verify(authority.getPublicKey());
      return true;
    } catch (GeneralSecurityException anotherKey) {
      return false;
    }
  }
}
