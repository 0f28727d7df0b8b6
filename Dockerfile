# Maven and a JDK with jlink.
ARG BUILD_IMAGE=maven:3.9-eclipse-temurin-17
# A static /bin/busybox, for the wget that health checks written for registry:2 call.
ARG BUSYBOX_IMAGE=busybox:1.37-musl
# glibc, bash, and /bin as a link to /usr/bin.
ARG BASE_IMAGE=debian:12-slim

FROM ${BUILD_IMAGE} AS build
# Nothing names the jdk.crypto, jdk.naming and jdk.management modules in code: TLS, DNS and the
# JVM's metrics find them as services.
RUN jlink --output /runtime --no-header-files --no-man-pages --strip-java-debug-attributes \
      --add-modules java.base,java.logging,java.management,java.naming,java.net.http \
      --add-modules java.security.jgss,java.security.sasl,java.sql,java.xml \
      --add-modules jdk.crypto.ec,jdk.management,jdk.naming.dns,jdk.net,jdk.unsupported
WORKDIR /source
COPY . .
RUN mvn -B --no-transfer-progress -Dquick -Dmaven.test.skip=true -pl cli -am package
# Netty would unpack its native libraries into /tmp, which a read-only root forbids.
RUN jar -xf cli/target/image/opt/berth/lib/berth.jar META-INF/native \
 && cp META-INF/native/*.so /runtime/lib/

FROM ${BUSYBOX_IMAGE} AS busybox

FROM ${BASE_IMAGE}
COPY --from=busybox /bin/busybox /usr/local/bin/wget
COPY --from=build /runtime /opt/berth/runtime
COPY --from=build /source/cli/target/image /
# sh becomes bash, so that `sh -c` keeps variables with dashes. The launcher makes the class
# archive on its first run, on top of the runtime's own.
RUN ln -sf bash /bin/sh \
 && chmod 777 /var/lib/registry \
 && cd /opt/berth/lib \
 && ../runtime/bin/java -Xshare:dump -Xlog:disable \
 && rm classes.jsa \
 && berth --version \
 && mv berth-*.jsa classes.jsa \
 && { test -s classes.jsa || { cat training.log; exit 1; }; } \
 && chmod 444 classes.jsa \
 && rm -rf training.log /tmp/hsperfdata_root

# glibc's default of eight arenas for each core wastes memory under a limit.
ENV MALLOC_ARENA_MAX=2
WORKDIR /
VOLUME /var/lib/registry
EXPOSE 5000
ENTRYPOINT ["/entrypoint.sh"]
CMD ["/etc/docker/registry/config.yml"]
