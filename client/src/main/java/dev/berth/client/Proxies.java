package dev.berth.client;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.berth.config.ConfigException;
import dev.berth.config.Network;
import io.vertx.core.net.ProxyOptions;
import io.vertx.core.net.ProxyType;
import java.net.InetAddress;
import java.net.URI;
import java.net.URLDecoder;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** HTTPS_PROXY, HTTP_PROXY and NO_PROXY, read as Go reads them, and so as Docker does. */
final class Proxies {
  private static final Pattern WITH_PORT = Pattern.compile("(\\[.*]|[^:]*):(\\d{1,5})");

  private final Optional<ProxyOptions> secure;
  private final Optional<ProxyOptions> plain;
  private final List<String> exempt;

  Proxies(Map<String, String> environment) {
    secure = proxy(environment, "HTTPS_PROXY");
    plain = proxy(environment, "HTTP_PROXY");
    exempt = List.of(value(environment, "NO_PROXY").toLowerCase(Locale.ROOT).split("[,\\s]+", -1));
  }

  Optional<ProxyOptions> towards(Origin origin) {
    return (origin.secure() ? secure : plain).filter(proxy -> !isDirect(origin));
  }

  private boolean isDirect(Origin origin) {
    return origin.host().equals("localhost")
        || Network.address(origin.host()).filter(InetAddress::isLoopbackAddress).isPresent()
        || exempt.stream().anyMatch(entry -> covers(entry, origin));
  }

  private static boolean covers(String entry, Origin origin) {
    Matcher withPort = WITH_PORT.matcher(entry);
    boolean hasPort = withPort.matches();
    if (hasPort && Integer.parseInt(withPort.group(2)) != origin.port()) {
      return false;
    }
    String host = (hasPort ? withPort.group(1) : entry).replaceAll("^\\[|]$|^\\*(?=\\.)", "");
    if (host.equals("*")) {
      return true;
    }
    Optional<InetAddress> address = Network.address(origin.host());
    if (address.isPresent()) {
      try {
        return Network.parse(host).contains(address.get());
      } catch (IllegalArgumentException aName) {
        return false;
      }
    }
    return !host.isEmpty()
        && (host.startsWith(".") ? origin.host() : "." + origin.host())
            .endsWith(host.startsWith(".") ? host : "." + host);
  }

  private static String value(Map<String, String> environment, String name) {
    String upper = environment.getOrDefault(name, "").strip();
    return upper.isEmpty()
        ? environment.getOrDefault(name.toLowerCase(Locale.ROOT), "").strip()
        : upper;
  }

  private static Optional<ProxyOptions> proxy(Map<String, String> environment, String name) {
    String text = value(environment, name);
    if (text.isEmpty()) {
      return Optional.empty();
    }
    try {
      boolean socks = text.matches("socks5h?://.*");
      URI url =
          URI.create(
              text.contains("://") ? text.replaceFirst("^socks5h?", "http") : "http://" + text);
      Origin at = Origin.of(url);
      if (at.secure()) {
        throw new ConfigException(
            name + ": a proxy is reached by http:// or socks5://, not https://");
      }
      ProxyOptions proxy =
          new ProxyOptions()
              .setType(socks ? ProxyType.SOCKS5 : ProxyType.HTTP)
              .setHost(at.host())
              .setPort(socks && at.port() == 80 ? 1080 : at.port());
      int sign = url.getRawAuthority().indexOf('@');
      if (sign >= 0) {
        String[] login = url.getRawAuthority().substring(0, sign).split(":", 2);
        proxy.setUsername(decode(login[0])).setPassword(login.length > 1 ? decode(login[1]) : "");
      }
      return Optional.of(proxy);
    } catch (IllegalArgumentException | RemoteMisbehaved quotesThePassword) {
      throw new ConfigException(name + ": expected a URL such as http://proxy.example:3128");
    }
  }

  private static String decode(String text) {
    return URLDecoder.decode(text.replace("+", "%2B"), UTF_8);
  }
}
