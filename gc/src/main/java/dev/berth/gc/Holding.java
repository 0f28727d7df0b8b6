package dev.berth.gc;

import dev.berth.storage.claim.Name;
import java.time.Instant;

/**
 * A tag, manifest or layer link of a repository, with its times by the store's clock.
 *
 * @param label a tag or a digest
 * @param used when it was last stored or pulled. With no pull on record, it is no earlier than the
 *     start of the records
 */
record Holding(Item.Kind kind, String label, Name name, Instant stored, Instant used) {}
