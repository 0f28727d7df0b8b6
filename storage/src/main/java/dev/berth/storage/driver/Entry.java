package dev.berth.storage.driver;

import java.time.Instant;

/** A stored file. The time is by the store's clock. */
public record Entry(StorageKey key, long size, Instant modified) {}
