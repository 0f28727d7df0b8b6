package dev.berth.cli.gc;

import dev.berth.config.Sizes;
import dev.berth.gc.Item;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;

/** Numbers and names, as a report prints them. */
public final class Words {
  private static final Pattern INVISIBLE = Pattern.compile("[\\p{Cc}\\p{Cf}\\p{Zl}\\p{Zp}]");

  private Words() {}

  public static String count(long number, String one) {
    return count(number, one, one + "s");
  }

  public static String count(long number, String one, String many) {
    return number + " " + (number == 1 ? one : many);
  }

  static String noun(Item.Kind kind) {
    return switch (kind) {
      case TAG, ATTACHED_TAG -> "tag";
      case MANIFEST -> "manifest";
      default -> "blob";
    };
  }

  /** Such as {@code tag team/app:v1}. */
  static String named(Item.Kind kind, String repository, String label) {
    String noun = noun(kind);
    return noun + " " + repository + (noun.equals("tag") ? ":" : "@") + label;
  }

  public static String size(long bytes) {
    return Sizes.words(bytes);
  }

  /** Spells out, in JSON's way, each character that could steer a terminal or begin a line. */
  public static String harmless(String text) {
    return INVISIBLE
        .matcher(text)
        .replaceAll(
            found ->
                Matcher.quoteReplacement(
                    found
                        .group()
                        .chars()
                        .mapToObj(unit -> String.format("\\u%04x", unit))
                        .collect(Collectors.joining())));
  }
}
