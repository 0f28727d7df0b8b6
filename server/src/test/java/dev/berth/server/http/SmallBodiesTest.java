package dev.berth.server.http;

import static org.assertj.core.api.Assertions.assertThat;

import dev.berth.oci.ApiError;
import dev.berth.oci.ApiException;
import io.vertx.core.Future;
import io.vertx.core.Vertx;
import io.vertx.core.buffer.Buffer;
import io.vertx.core.http.HttpClient;
import io.vertx.core.http.HttpClientResponse;
import io.vertx.core.http.HttpMethod;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class SmallBodiesTest {
  private final Vertx vertx = Vertx.vertx();
  private final HttpClient client = vertx.createHttpClient();
  private final SmallBodies spent =
      new SmallBodies(64 << 10, 0, () -> ApiError.UNSUPPORTED.because("too large"));

  @AfterEach
  void close() {
    vertx.close().await();
  }

  @ParameterizedTest
  @CsvSource({"200, taken", "8193, TOOMANYREQUESTS"})
  void withTheBudgetSpentOnlyAShortBodyIsTaken(int length, String expected) {
    int port =
        vertx
            .createHttpServer()
            .requestHandler(
                request ->
                    spent
                        .read(new Exchange(request), bytes -> Future.succeededFuture("taken"))
                        .otherwise(failure -> ((ApiException) failure).error().name())
                        .onSuccess(request.response()::end))
            .listen(0, "127.0.0.1")
            .await()
            .actualPort();

    Buffer answer =
        client
            .request(HttpMethod.POST, port, "127.0.0.1", "/")
            .compose(
                request ->
                    request.send(Buffer.buffer(new byte[length])).compose(HttpClientResponse::body))
            .await();

    assertThat(answer.toString()).isEqualTo(expected);
  }
}
