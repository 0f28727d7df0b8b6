package dev.berth.server.browse;

/** How many a delete removed. */
public record Deleted(int tags, int manifests) {}
