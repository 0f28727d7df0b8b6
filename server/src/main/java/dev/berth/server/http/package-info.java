/** HTTP mechanics that know nothing of images: bodies, ranges, queries, URLs and the access log. */
@NullMarked
package dev.berth.server.http;

import org.jspecify.annotations.NullMarked;
