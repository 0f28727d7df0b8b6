package dev.berth.gc.weave;

import static dev.berth.gc.weave.Scene.APP;
import static dev.berth.gc.weave.Scene.LIB;

import dev.berth.gc.weave.ScheduledDriver.Blind;
import dev.berth.oci.RepoName;
import dev.berth.storage.async.Futures;
import io.vertx.core.Future;
import java.time.Duration;
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;

/**
 * The larger cases: clients of two registries share layers and images, beside several collectors.
 */
final class Crowd {
  private static final int CLIENTS = 3;
  private static final int REQUESTS = 3;
  private static final Piece CONFIG = Piece.blob("config");
  private static final List<Piece> BLOBS = List.of(CONFIG, Piece.blob("one"), Piece.blob("two"));
  private static final Piece ONE = Piece.image("one", CONFIG, BLOBS.get(1));
  private static final Piece TWO = Piece.image("two", CONFIG, BLOBS.get(2));
  private static final Piece BOTH = Piece.index("both", ONE, TWO);
  private static final List<Piece> SHARED =
      List.of(
          ONE, TWO, BOTH, Piece.index("nested", BOTH), Piece.image("aliased", Piece.alias("one")));

  /** Nobody else uses a client's own image, so it may delete that by digest. */
  private static final List<Piece> OWN =
      IntStream.range(0, CLIENTS).mapToObj(i -> Piece.image("own" + i, BLOBS.get(i))).toList();

  private final Random random;

  private Crowd(Random random) {
    this.random = random;
  }

  static Scene scene(Random random) {
    return new Crowd(random).scene();
  }

  private Scene scene() {
    Duration grace = Duration.ofSeconds(any(List.of(0, 0, 3, 600)));
    Scene scene =
        new Scene(
            new Scene.Rules(
                grace,
                random.nextInt(4) > 0,
                random.nextBoolean(),
                any(List.of(1, 3, Scene.ONE_BATCH)),
                Blind.NOBODY));
    scene.pagesClaims = random.nextBoolean();
    for (RepoName repo : Scene.REPOSITORIES) {
      scene.plant(repo, any(SHARED));
      scene.plant(repo, any(BLOBS));
    }
    scene.plant(APP, any(SHARED), "tag0");
    List<Client> registries = List.of(scene.startRegistry("left"), scene.startRegistry("right"));
    for (int i = 0; i < CLIENTS; i++) {
      int user = i;
      Client client = registries.get(i % 2);
      client.actor().eagerPolls = random.nextInt(4);
      scene.expect(
          client.actor(),
          Futures.forEach(
              IntStream.range(0, REQUESTS).boxed().toList(),
              1,
              turn -> think(client).compose(ready -> request(client, user))));
    }
    scene.startCollector("first", Duration.ZERO);
    scene.startCollector("second", moment());
    scene.startCollector("third", Duration.ofSeconds(34));
    return scene;
  }

  private Future<Void> think(Client client) {
    Duration time = moment();
    return time.isZero() ? Future.succeededFuture() : client.actor().pause(time);
  }

  /** Few, so that several processes wake at once. */
  private Duration moment() {
    return Duration.ofSeconds(any(List.of(0, 0, 0, 0, 2, 17, 34)));
  }

  private Future<Boolean> request(Client client, int user) {
    RepoName repo = any(Scene.REPOSITORIES);
    RepoName other = repo.equals(APP) ? LIB : APP;
    String tag = "tag" + user;
    return switch (random.nextInt(10)) {
      case 0 -> client.upload(repo, any(BLOBS));
      case 1 -> client.mount(other, repo, any(BLOBS));
      case 2 -> client.head(repo, any(SHARED));
      case 3 -> client.put(repo, any(SHARED), tag);
      case 4 -> client.untag(repo, tag);
      case 5 ->
          client
              .push(repo, other, OWN.get(user), tag)
              .compose(pushed -> client.delete(repo, OWN.get(user), tag));
      case 6 -> client.push(repo, other, any(SHARED));
      default -> client.push(repo, other, any(SHARED), tag);
    };
  }

  private <T> T any(List<T> choices) {
    return choices.get(random.nextInt(choices.size()));
  }
}
