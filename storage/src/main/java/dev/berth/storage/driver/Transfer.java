package dev.berth.storage.driver;

import java.time.Instant;

/**
 * A file on its way into the store, which takes space though no listing of files shows it: on S3,
 * an open multipart upload. The times are by the store's clock.
 *
 * @param active when its latest bytes arrived
 */
public record Transfer(StorageKey key, String id, long size, Instant started, Instant active) {}
