# From the repository's root: docker build --file deploy/container/Dockerfile --tag calfeed .
# To skip compiling, add --build-context binary=FOLDER, where FOLDER holds a calfeed built on Debian 12,
# and the output of deploy/licences as THIRD-PARTY-LICENSES.

FROM docker.io/library/rust:1.95-bookworm AS build
WORKDIR /source
COPY . .
RUN cargo build --profile dist --locked --features pg-tls && deploy/licences >THIRD-PARTY-LICENSES

FROM scratch AS binary
COPY --from=build /source/target/dist/calfeed /source/THIRD-PARTY-LICENSES /

# The image gets the binary, the libraries that it links, the time zone rules, their licences and a user. It has no shell.
FROM docker.io/library/debian:bookworm-slim AS files
COPY --from=binary --chmod=755 /calfeed /image/usr/bin/calfeed
RUN ldd /image/usr/bin/calfeed >/tmp/ldd \
    && grep -o '/[^ ]*' /tmp/ldd >/tmp/libraries \
    && xargs -a /tmp/libraries cp --parents --dereference --target-directory /image \
    && cp --parents --archive /usr/share/zoneinfo /image \
    && cp --parents --dereference /usr/share/doc/libc6/copyright /usr/share/doc/libgcc-s1/copyright /image \
    && cp --parents --archive /usr/share/doc/tzdata/copyright /usr/share/common-licenses /image \
    && install -d /image/etc \
    && install -d -m 1777 /image/tmp \
    && install -d -m 700 -o 10001 -g 10001 /image/data \
    && echo 'calfeed:x:10001:10001::/data:/sbin/nologin' >/image/etc/passwd \
    && echo 'calfeed:x:10001:' >/image/etc/group \
    && chroot /image /usr/bin/calfeed --version
COPY LICENSE /image/LICENSE
COPY --from=binary /THIRD-PARTY-LICENSES /image/

FROM scratch
COPY --from=files /image /
USER 10001:10001
WORKDIR /data
VOLUME /data
ENV PATH=/usr/bin BIND=0.0.0.0:8080
EXPOSE 8080
ENTRYPOINT ["/usr/bin/calfeed"]
CMD ["serve"]
