package dev.berth.acceptance.durability;

import static org.assertj.core.api.Assertions.assertThat;

import dev.berth.acceptance.rig.Content;
import dev.berth.acceptance.rig.Image;
import dev.berth.acceptance.rig.Images;
import dev.berth.acceptance.rig.RegistryClient;
import java.io.IOException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;

/** Pushes to one repository until the server dies, and remembers what it was promised. */
final class Pusher {
  private static final int MAX_IMAGES = 500;

  private record Push(String reference, Image image) {}

  private final String repository;
  private final Random random;
  private final Images images;
  private final Set<Content> blobs = new HashSet<>();
  private final Map<String, Image> manifests = new HashMap<>();
  private final List<Image> subjects = new ArrayList<>();
  private volatile boolean hasTag;
  private Push unanswered;

  Pusher(String repository, long seed) {
    this.repository = repository;
    this.random = new Random(seed);
    this.images = new Images(seed);
  }

  boolean hasTag() {
    return hasTag;
  }

  /** Returns the failure that ended the pushes. */
  IOException pushUntilCutOff(RegistryClient registry) throws InterruptedException {
    try {
      for (int i = 0; i < MAX_IMAGES; i++) {
        Image image = images.image("amd64", random.nextInt(400_000), random.nextInt(2_000));
        subjects.add(image);
        push(registry, new Push("v" + i, image));
        hasTag = true;
        push(registry, new Push("latest", image));
        Image referrer = images.referrer(image);
        push(registry, new Push(referrer.digest(), referrer));
      }
    } catch (IOException e) {
      return e;
    }
    throw new AssertionError("The server outlived " + MAX_IMAGES + " pushes");
  }

  /** What the client does next: it sends the interrupted push again. */
  void retry(RegistryClient registry) throws IOException, InterruptedException {
    push(registry, unanswered);
    assertThat(registry.pull(repository, unanswered.reference())).isEqualTo(unanswered.image());
  }

  void assertEvery201Survived(RegistryClient registry) throws IOException, InterruptedException {
    for (Content blob : blobs) {
      assertThat(registry.hasBlob(repository, blob)).as("%s in %s", blob, repository).isTrue();
    }
    for (String reference : manifests.keySet()) {
      assertPullsAsPushed(registry, reference);
    }
    assertThat(registry.catalog()).contains(repository);
    assertThat(listed(registry)).containsAll(manifests.keySet());
  }

  void assertNothingPartial(RegistryClient registry) throws IOException, InterruptedException {
    for (String reference : listed(registry)) {
      if (!manifests.containsKey(reference)) {
        assertPullsAsPushed(registry, reference);
      }
    }
    Image image = unanswered.image();
    for (Content blob : image.blobs()) {
      // Either answer is right; hasBlob itself fails on wrong bytes.
      registry.hasBlob(repository, blob);
    }
    for (String reference : List.of(image.digest(), unanswered.reference())) {
      if (registry.hasManifest(repository, reference)) {
        assertThat(registry.pull(repository, reference)).isIn(image, manifests.get(reference));
      }
    }
  }

  /** The push that got no answer may have taken effect or not. */
  private void assertPullsAsPushed(RegistryClient registry, String reference)
      throws IOException, InterruptedException {
    Image possible = reference.equals(unanswered.reference()) ? unanswered.image() : null;
    assertThat(registry.pull(repository, reference))
        .as("%s in %s", reference, repository)
        .isIn(manifests.get(reference), possible);
  }

  private List<String> listed(RegistryClient registry) throws IOException, InterruptedException {
    var references = new ArrayList<>(registry.tags(repository));
    for (Image subject : subjects) {
      references.addAll(registry.referrers(repository, subject.digest()));
    }
    return references;
  }

  private void push(RegistryClient registry, Push push) throws IOException, InterruptedException {
    unanswered = push;
    for (Content blob : push.image().blobs()) {
      if (!blobs.contains(blob)) {
        upload(registry, blob);
        blobs.add(blob);
      }
    }
    registry.pushManifest(repository, push.reference(), push.image().manifest());
    manifests.put(push.reference(), push.image());
  }

  private void upload(RegistryClient registry, Content blob)
      throws IOException, InterruptedException {
    switch (random.nextInt(4)) {
      case 0 -> registry.pushBlob(repository, blob);
      case 1 -> registry.patchBlob(repository, blob);
      case 2 -> registry.postBlob(repository, blob);
      default -> {
        registry.postBlob("staging", blob);
        registry.mountBlob(repository, blob, "staging");
      }
    }
  }
}
