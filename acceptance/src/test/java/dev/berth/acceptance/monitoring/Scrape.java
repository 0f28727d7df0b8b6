package dev.berth.acceptance.monitoring;

import dev.berth.acceptance.api.Client;
import dev.berth.acceptance.rig.Await;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.Collectors;

/** One reading of a server's metrics. */
record Scrape(String text) {
  private static final Pattern LABEL = Pattern.compile("(\\w+)=\"");

  static Scrape of(Client debug) {
    return new Scrape(debug.get("/metrics").expect(200).text());
  }

  /** A request is counted just after its reply, and the store is measured in the background. */
  static void await(Client debug, String series, double value) throws Exception {
    Await.until(series + " is " + value, () -> of(debug).value(series).equals(Optional.of(value)));
  }

  Optional<Double> value(String series) {
    return text.lines()
        .filter(line -> line.startsWith(series + " "))
        .map(line -> Double.valueOf(line.substring(series.length() + 1)))
        .findFirst();
  }

  /** Each sample's name and labels. */
  List<String> series() {
    return text.lines()
        .filter(line -> !line.startsWith("#"))
        .map(line -> line.substring(0, line.lastIndexOf(' ')))
        .toList();
  }

  /** Each sample's name and the names of its labels. */
  Set<String> shapes() {
    return series().stream()
        .map(
            one ->
                name(one)
                    + LABEL.matcher(one).results().map(label -> label.group(1)).sorted().toList())
        .collect(Collectors.toSet());
  }

  static String name(String series) {
    return series.replaceFirst("\\{.*", "");
  }
}
