# From the repository's root: docker build -f deploy/Dockerfile -t castbroker .
FROM rust:1.95-bookworm AS build
WORKDIR /source
COPY . .
RUN cargo build --release --locked --bin castbroker

FROM debian:bookworm-slim
# The second line of packages is for a GPU, which needs --device /dev/dri and that device's group.
# Chromium opens EGL and libva as it runs, so its package depends on neither.
RUN apt-get update \
  && apt-get install -y --no-install-recommends \
    ca-certificates chromium curl fonts-dejavu-core fonts-noto-color-emoji tini \
    libegl1 libgles2 libgl1-mesa-dri libva2 libva-drm2 va-driver-all \
  && rm -rf /var/lib/apt/lists/* \
  && useradd --uid 10001 --no-create-home --home-dir /data castbroker \
  && install -d -o castbroker -m 700 /data
COPY --from=build /source/target/release/castbroker /usr/local/bin/

# As root, Chromium would have no sandbox.
USER 10001
ENV CASTBROKER_DATA_DIR=/data CASTBROKER_LISTEN=0.0.0.0:8080 CASTBROKER_LOG_FORMAT=json
VOLUME /data
EXPOSE 8080/tcp 8080/udp
HEALTHCHECK --interval=10s --timeout=5s \
  CMD curl -fsS "http://$CASTBROKER_LISTEN/readyz" || exit 1
# tini reaps the processes that a killed Chromium leaves.
ENTRYPOINT ["tini", "--", "castbroker"]
CMD ["serve"]
