package dev.berth.gc.weave;

import static dev.berth.gc.weave.Scene.APP;
import static dev.berth.gc.weave.Scene.LIB;

import dev.berth.gc.weave.ScheduledDriver.Blind;
import io.vertx.core.Future;
import java.time.Duration;
import java.util.function.Consumer;
import java.util.function.Function;

/** The small cases: one request for something that one collector is about to remove. */
enum Duel {
  UPLOAD(true, scene -> scene.plant(APP, Old.BLOB), client -> client.upload(APP, Old.BLOB)),
  BLOB_HEAD(true, scene -> scene.plant(APP, Old.BLOB), client -> client.head(APP, Old.BLOB)),
  MANIFEST_HEAD(true, scene -> scene.plant(APP, Old.IMAGE), client -> client.head(APP, Old.IMAGE)),
  MOUNT(true, scene -> scene.plant(LIB, Old.BLOB), client -> client.mount(LIB, APP, Old.BLOB)),
  ALIAS_HEAD(true, scene -> scene.plant(APP, Old.ALIAS), client -> client.head(APP, Old.ALIAS)),
  MANIFEST_PUT(
      false, scene -> scene.plant(APP, Old.BLOB), client -> client.put(APP, Old.IMAGE, "v1")),
  INDEX_PUT(
      false, scene -> scene.plant(APP, Old.IMAGE), client -> client.put(APP, Old.INDEX, "v1")),
  RETAG(false, scene -> scene.plant(APP, Old.IMAGE), client -> client.put(APP, Old.IMAGE, "v1")),
  ALIAS_PUT(
      false, scene -> scene.plant(APP, Old.ALIAS), client -> client.put(APP, Old.ALIASED, "v1")),
  EXPIRED_TAG_PUT(
      false,
      scene -> scene.plantExpired(Old.IMAGE, "v1"),
      client -> client.put(APP, Old.IMAGE, "v1")),
  EXPIRED_TAG_MOVE(
      false,
      scene -> scene.plantExpired(Old.IMAGE, "v1"),
      client -> client.put(APP, Old.INDEX, "v1")),
  EXPIRED_RETAG(
      false,
      scene -> scene.plantExpired(Old.IMAGE, "v1"),
      client -> client.put(APP, Old.IMAGE, "v2")),
  DELETE(
      false,
      scene -> scene.plant(APP, Old.IMAGE, "v1"),
      client -> client.delete(APP, Old.IMAGE, "v1"));

  private static final class Old {
    static final Piece BLOB = Piece.blob("old");
    static final Piece ALIAS = Piece.alias("old");
    static final Piece IMAGE = Piece.image("image", BLOB);
    static final Piece ALIASED = Piece.image("aliased", ALIAS);
    static final Piece INDEX = Piece.index("index", IMAGE);
  }

  /**
   * A writer that meets a marker looks again this often at any point, and then once all is quiet.
   */
  private static final int EAGER_POLLS = Integer.getInteger("weave.polls", 1);

  private final boolean tells;

  @SuppressWarnings("ImmutableEnumChecker") // These lambdas hold no state.
  private final Consumer<Scene> garbage;

  @SuppressWarnings("ImmutableEnumChecker")
  private final Function<Client, Future<?>> request;

  Duel(boolean tells, Consumer<Scene> garbage, Function<Client, Future<?>> request) {
    this.tells = tells;
    this.garbage = garbage;
    this.request = request;
  }

  /** Being told of something promises nothing without a grace period. A push must need none. */
  Scene scene(Blind blind, int batch, Duration writerDelay) {
    Scene scene =
        new Scene(
            new Scene.Rules(
                tells ? Duration.ofMinutes(10) : Duration.ZERO,
                this != EXPIRED_RETAG,
                true,
                batch,
                blind));
    garbage.accept(scene);
    Client client = scene.startRegistry("writer");
    client.actor().eagerPolls = EAGER_POLLS;
    scene.expect(
        client.actor(),
        (writerDelay.isZero() ? Future.succeededFuture() : client.actor().pause(writerDelay))
            .compose(due -> request.apply(client)));
    scene.startCollector("collector", Duration.ZERO);
    return scene;
  }
}
