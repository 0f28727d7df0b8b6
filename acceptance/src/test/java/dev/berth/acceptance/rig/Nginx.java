package dev.berth.acceptance.rig;

import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.nio.file.Files;
import java.nio.file.Path;

/** A private nginx in one process. It listens once it has logged {@code getrlimit}. */
public final class Nginx {
  private static final String FRAME =
      """
      daemon off;
      master_process off;
      pid nginx.pid;
      error_log stderr notice;
      events {}
      http {
        access_log off;
        client_body_temp_path temp;
        fastcgi_temp_path temp;
        proxy_temp_path temp;
        scgi_temp_path temp;
        uwsgi_temp_path temp;
        %s
      }
      """;

  private Nginx() {}

  /** Takes the contents of the {@code http} block. */
  public static Daemon start(Path folder, String http) throws IOException {
    return start(Programs.HOST, folder, http);
  }

  public static Daemon start(Programs programs, Path folder, String http) throws IOException {
    Files.writeString(folder.resolve("nginx.conf"), FRAME.formatted(http));
    return programs.start(folder, "nginx", "-p", folder.toString(), "-c", "nginx.conf");
  }

  /** nginx can neither pick a port for itself nor follow a server to a new one. */
  public static String freeAddress() throws IOException {
    try (var socket = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
      return "127.0.0.1:" + socket.getLocalPort();
    }
  }
}
