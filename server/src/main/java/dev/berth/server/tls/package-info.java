/** The server's certificate, the checks on clients' certificates, and their reload. */
@NullMarked
package dev.berth.server.tls;

import org.jspecify.annotations.NullMarked;
