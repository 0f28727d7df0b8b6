package dev.berth.config;

import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Reads {@code http.net} and {@code http.addr}. */
final class AddressReader {

  private static final Pattern HOST_AND_PORT =
      Pattern.compile("(?:\\[([\\w:.%-]+)]|([\\w.-]*)):(\\d{1,5}|https?)");

  private enum Network {
    TCP,
    TCP4,
    TCP6,
    UNIX
  }

  private AddressReader() {}

  static Address read(Section http) {
    Network network = http.oneOf("net", Network.class);
    if (network == Network.UNIX) {
      if (!http.has("addr")) {
        throw http.mistake("net", "unix needs the socket's path in http.addr");
      }
      return new Address.Unix(http.path("addr"));
    }
    Address.Tcp tcp = tcp(http);
    boolean everyIpv4 = tcp.host().isEmpty() && network == Network.TCP4;
    return everyIpv4 ? new Address.Tcp("0.0.0.0", tcp.port()) : tcp;
  }

  /** The {@code addr} of any section. */
  static Address.Tcp tcp(Section section) {
    String text = section.text("addr").strip();
    Matcher address = HOST_AND_PORT.matcher(text);
    if (!address.matches() || port(address.group(3)) > Urls.MAX_PORT) {
      throw section.mistake(
          "addr",
          "expected HOST:PORT, such as :5000, 127.0.0.1:5000 or \"[::1]:5000\", with a port up to "
              + Urls.MAX_PORT
              + "; found "
              + Messages.quote(text));
    }
    String host = address.group(1) != null ? address.group(1) : address.group(2);
    return new Address.Tcp(host, port(address.group(3)));
  }

  private static int port(String text) {
    return switch (text) {
      case "http" -> 80;
      case "https" -> 443;
      default -> Integer.parseInt(text);
    };
  }
}
