package dev.berth.gc;

import dev.berth.gc.Item.Kind;
import dev.berth.oci.Digest;
import dev.berth.storage.StoredFile;
import dev.berth.storage.claim.Name;
import java.time.Instant;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** Reads a repository's holdings, and their times, off its files. */
final class Holdings {
  private Holdings() {}

  static List<Holding> of(RepositoryContents repository, Instant pullsSince) {
    String path = repository.path();
    Map<Name, Instant> pulled = new HashMap<>();
    repository
        .files()
        .forEach(
            (file, kind) -> {
              if (kind instanceof StoredFile.Pulled pull) {
                pulled.put(nameOf(path, pull), file.modified());
              }
            });
    List<Holding> holdings = new ArrayList<>();
    repository
        .files()
        .forEach(
            (file, stored) -> {
              Kind kind;
              String label;
              Name name;
              if (stored instanceof StoredFile.TagLink link) {
                kind = Kind.TAG;
                label = link.tag();
                name = Name.tag(path, label);
              } else if (stored instanceof StoredFile.RevisionLink link) {
                kind = Kind.MANIFEST;
                label = link.digest().toString();
                name = Name.link(path, link.digest());
              } else if (stored instanceof StoredFile.LayerLink link) {
                kind = Kind.LAYER_LINK;
                label = link.digest().toString();
                name = Name.link(path, link.digest());
              } else {
                return;
              }
              Instant pull = pulled.getOrDefault(name, pullsSince);
              Instant used = pull.isAfter(file.modified()) ? pull : file.modified();
              holdings.add(new Holding(kind, label, name, file.modified(), used));
            });
    return holdings;
  }

  static Name nameOf(String path, StoredFile.Pulled pull) {
    return pull.reference() instanceof Digest digest
        ? Name.link(path, digest)
        : Name.tag(path, pull.reference().toString());
  }
}
