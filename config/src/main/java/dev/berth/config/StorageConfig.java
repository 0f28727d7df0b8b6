package dev.berth.config;

/** The {@code storage} section. */
public record StorageConfig(DriverConfig driver, boolean deleteEnabled, boolean readOnly) {}
