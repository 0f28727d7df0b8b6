/** The driver for a bucket on S3 or a compatible store. */
@NullMarked
package dev.berth.storage.s3;

import org.jspecify.annotations.NullMarked;
