package dev.berth.acceptance.rig;

import java.nio.file.Path;

/** The source of an {@code *IT} that runs on each real store: {@code @EnumSource}. */
public enum StoreKind {
  FILESYSTEM,
  CEPH;

  public AnyStore newStore(Path folder) {
    return switch (this) {
      case FILESYSTEM -> new Store(folder.resolve("store"));
      case CEPH -> BucketStore.on(S3Server.ceph());
    };
  }
}
