package dev.berth.cli.manage;

import dev.berth.cli.remote.Connection;
import dev.berth.cli.remote.Exit;
import dev.berth.cli.remote.Failure;
import dev.berth.cli.remote.Location;
import dev.berth.cli.gc.Words;
import io.vertx.core.json.JsonArray;
import io.vertx.core.json.JsonObject;
import dev.berth.oci.Tag;
import dev.berth.oci.Manifest;
import dev.berth.oci.Descriptor;
import dev.berth.storage.Referrer;
import io.vertx.core.Future;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

import dev.berth.cli.remote.RemoteCommand;

/** A command that answers with a table or with JSON. */
abstract class ManageCommand extends RemoteCommand {
  @Option(names = "--json", description = "Print JSON, for scripts.")
  boolean json;

  /** Invisible characters can stand only inside strings, where their escapes mean the same. */
  final void print(JsonObject document) {
    out().println(Words.harmless(document.encode()));
  }

  /** With no patterns, every name matches. */
  static Predicate<String> anyOf(List<String> patterns) {
    List<NamePattern> parsed;
    try {
      parsed = patterns.stream().map(NamePattern::parse).toList();
    } catch (IllegalArgumentException malformed) {
      throw Exit.USAGE.because("--match: " + malformed.getMessage());
    }
    return name -> parsed.isEmpty() || parsed.stream().anyMatch(one -> one.matches(name));
  }
}
