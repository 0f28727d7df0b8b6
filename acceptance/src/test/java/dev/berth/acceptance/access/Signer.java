package dev.berth.acceptance.access;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.berth.acceptance.api.Content;
import dev.berth.acceptance.rig.Images;
import java.security.GeneralSecurityException;
import java.security.KeyPair;
import java.security.KeyPairGenerator;
import java.security.Signature;
import java.util.Base64;

/** Writes cosign's two formats by hand, for the cases that are too many to run cosign for. */
record Signer(KeyPair keys, String algorithm) {
  static final String SIGN = "https://sigstore.dev/cosign/sign/v1";
  static final String PAYLOAD = "application/vnd.dev.cosign.simplesigning.v1+json";
  private static final String BUNDLE = "application/vnd.dev.sigstore.bundle.v0.3+json";
  private static final String IN_TOTO = "application/vnd.in-toto+json";

  static Signer of(String kind, int bits, String algorithm) throws GeneralSecurityException {
    KeyPairGenerator generator = KeyPairGenerator.getInstance(kind);
    generator.initialize(bits);
    return new Signer(generator.generateKeyPair(), algorithm);
  }

  static Signer ecdsa() throws GeneralSecurityException {
    return of("EC", 256, "SHA256withECDSA");
  }

  String pem() {
    return "-----BEGIN PUBLIC KEY-----\n%s\n-----END PUBLIC KEY-----\n"
        .formatted(
            Base64.getMimeEncoder(64, new byte[] {'\n'})
                .encodeToString(keys.getPublic().getEncoded()));
  }

  static String tagOf(Content image) {
    return image.digest().replace(':', '-') + ".sig";
  }

  /** cosign 2: signs one image, and attaches the signature to another, or the same. */
  Content tag(Caller pusher, String repo, Content signed, Content attachedTo)
      throws GeneralSecurityException {
    String payload =
        """
        {"critical":{"identity":{"docker-reference":"elsewhere"},"image":{"docker-manifest-digest":"%s"},\
        "type":"cosign container image signature"},"optional":null}"""
            .formatted(signed.digest());
    String layer =
        descriptor(
            pusher.pushBlob(repo, Content.of(PAYLOAD, payload)),
            ",\"annotations\":{\"dev.cosignproject.cosign/signature\":\"%s\"}"
                .formatted(sign(payload)));
    Content manifest = manifest(pusher.pushBlob(repo, Content.config()), layer, "");
    pusher.putManifest(repo, tagOf(attachedTo), manifest).expect(201);
    return manifest;
  }

  /** cosign 3. Whatever the predicate is, the annotation says that this is a signature. */
  Content bundle(Caller pusher, String repo, Content signed, Content attachedTo, String predicate)
      throws GeneralSecurityException {
    String statement =
        """
        {"_type":"https://in-toto.io/Statement/v1","subject":[{"digest":{"sha256":"%s"}}],"predicateType":"%s"}"""
            .formatted(signed.digest().substring("sha256:".length()), predicate);
    String bundle =
        """
        {"dsseEnvelope":{"payload":"%s","payloadType":"%s","signatures":[{"sig":"%s"}]}}"""
            .formatted(
                Base64.getEncoder().encodeToString(statement.getBytes(UTF_8)),
                IN_TOTO,
                sign("DSSEv1 28 %s %d %s".formatted(IN_TOTO, statement.length(), statement)));
    return attachBundle(pusher, repo, bundle, attachedTo);
  }

  static Content attachBundle(Caller pusher, String repo, String bundle, Content subject) {
    Content manifest =
        manifest(
            pusher.pushBlob(repo, Content.emptyJson()),
            descriptor(pusher.pushBlob(repo, Content.of(BUNDLE, bundle)), ""),
            """
            ,"artifactType":"%s","subject":%s,"annotations":{"dev.sigstore.bundle.predicateType":"%s"}"""
                .formatted(BUNDLE, descriptor(subject, ""), SIGN));
    pusher.putManifest(repo, manifest.digest(), manifest).expect(201);
    return manifest;
  }

  static Content manifest(Content config, String layers, String more) {
    return Content.of(
        Images.MANIFEST,
        "{\"schemaVersion\":2,\"config\":%s,\"layers\":[%s]%s}"
            .formatted(descriptor(config, ""), layers, more));
  }

  static String descriptor(Content content, String more) {
    return "{\"mediaType\":\"%s\",\"digest\":\"%s\",\"size\":%d%s}"
        .formatted(content.mediaType(), content.digest(), content.bytes().length, more);
  }

  private String sign(String message) throws GeneralSecurityException {
    Signature signature = Signature.getInstance(algorithm);
    signature.initSign(keys.getPrivate());
    signature.update(message.getBytes(UTF_8));
    return Base64.getEncoder().encodeToString(signature.sign());
  }
}
