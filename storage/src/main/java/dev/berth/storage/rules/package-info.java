/** The repository rules, each a wrapper around a registry. */
@NullMarked
package dev.berth.storage.rules;

import org.jspecify.annotations.NullMarked;
