/** YAML and REGISTRY_* variables in, validated records out. */
@NullMarked
package dev.berth.config;

import org.jspecify.annotations.NullMarked;
