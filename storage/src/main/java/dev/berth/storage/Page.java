package dev.berth.storage;

import java.util.List;

/** Part of a list. If {@code more} follows, there is at least one entry. */
public record Page<T>(List<T> entries, boolean more) {}
