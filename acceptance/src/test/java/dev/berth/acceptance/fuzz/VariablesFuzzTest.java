package dev.berth.acceptance.fuzz;

import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** Variables, one NAME=value a line, are refused in one line that says where, or else apply. */
class VariablesFuzzTest extends FuzzTarget {
  @Override
  protected List<byte[]> seeds() {
    return texts(
        "HTTP_ADDR=[::1]:5000\nHTTP_HEADERS_X_A=[b, c]\nHTTP_TRUSTEDPROXIES_0=10.0.0.0/8\nLOG_FIELDS_A='b'",
        "STORAGE=filesystem\nSTORAGE_FILESYSTEM_ROOTDIRECTORY=/a\nGC={grace: 1h}\nPORT=tcp://a:1",
        "UPSTREAMS_0_NAME=a.example\nUPSTREAMS_0_URL=https://a.example\nUPSTREAMS_0_TTL=7d",
        "AUTH_TOKEN={realm: 'https://a.example', service: s, issuer: i, jwks: /k}\nREDIS_ADDR=a",
        "REPOSITORIES=[{match: ['a/**'], quota: 1GiB}]\nHTTP_HOST=https://a.example:1/b");
  }

  @Override
  protected boolean accepts(byte[] input) {
    Map<String, String> variables = new HashMap<>();
    for (String line : text(input).split("\n", -1)) {
      String[] parts = line.split("=", 2);
      variables.put("REGISTRY_" + parts[0], parts.length == 2 ? parts[1] : "");
    }
    return SettingsFuzzTest.effective("version: 0.1\nstorage: inmemory", variables).isPresent();
  }
}
