package dev.berth.acceptance.fuzz;

import static org.assertj.core.api.Assertions.assertThat;

import dev.berth.oci.ImageConfig;
import java.util.List;
import java.util.Optional;

/** Nobody checks a config at its push, so reading one never throws, and its times can be shown. */
class ImageConfigsFuzzTest extends FuzzTarget {
  @Override
  protected List<byte[]> seeds() {
    return texts(
        """
        {"os":"linux","architecture":"amd64","created":"2024-01-02T03:04:05.6+01:00","author":"a",
         "config":{"User":"u","Env":["A=b"],"Cmd":"sh","ExposedPorts":{"80/tcp":{}},"Labels":{"a":"b"}},
         "history":[{"created_by":"RUN x","created":"0001-01-01T00:00:00Z","empty_layer":true}]}""");
  }

  @Override
  protected boolean accepts(byte[] input) {
    Optional<ImageConfig> config = ImageConfig.parse(input);
    ImageConfig.textMembers(input)
        .ifPresent(texts -> assertThat(texts.values()).doesNotContainNull());
    config
        .flatMap(ImageConfig::created)
        .ifPresent(time -> assertThat(time.toString()).matches("\\d{4}-.*Z"));
    return config.isPresent();
  }
}
