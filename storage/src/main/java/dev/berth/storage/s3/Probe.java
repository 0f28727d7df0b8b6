package dev.berth.storage.s3;

import dev.berth.storage.driver.StorageKey;
import dev.berth.storage.driver.StoreUnavailableException;
import java.security.cert.CertificateException;
import java.time.Duration;
import java.util.Objects;
import java.util.stream.Stream;
import javax.net.ssl.SSLPeerUnverifiedException;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Tells wrong settings, which stop start-up, from an outage, which Berth sits out. */
final class Probe {
  private static final Logger LOG = LoggerFactory.getLogger(Probe.class);

  private Probe() {}

  static void check(Listings listings) {
    Duration silence = listings.patience().silence();
    try {
      listings.firstKey(
          new StorageKey(""), new Patience(silence, silence, Duration.ofMillis(5), true));
    } catch (StoreUnavailableException e) {
      if (e.getCause() == null
          || (e.getCause() instanceof Refusal refusal && refusal.blamesSettings())) {
        throw e;
      }
      if (Stream.<Throwable>iterate(e, Objects::nonNull, Throwable::getCause)
          .anyMatch(Probe::isDistrust)) {
        throw new StoreUnavailableException(
            "storage.s3.regionendpoint: its certificate is not trusted; name its CA in"
                + " SSL_CERT_FILE or add it to Java's trust store, or set storage.s3.skipverify ("
                + e.getMessage()
                + ")",
            e);
      }
      LOG.warn(
          "{} does not answer, and requests get 503 until it does: {}",
          listings.address().url(),
          e.getMessage());
    }
  }

  private static boolean isDistrust(Throwable failure) {
    return failure instanceof CertificateException || failure instanceof SSLPeerUnverifiedException;
  }
}
