# From the repository's root: docker build -f docker/Dockerfile -t bootline .
# test/system/install.test.ts runs these steps without Docker, so a RUN writes only to relative paths.

FROM node:22-bookworm-slim AS package
WORKDIR /source
COPY . .
RUN npm run build && npm pack

FROM node:22-bookworm-slim AS program
RUN apt-get update && apt-get install -y --no-install-recommends libcap2-bin ipxe debian-installer-12-netboot-amd64
WORKDIR /program
COPY --from=package /source/bootline-*.tgz ./
COPY package-lock.json docker/health.js ./
RUN tar -xzf bootline-*.tgz --strip-components=1 --no-same-owner && rm bootline-*.tgz \
  && npm ci --omit=dev --ignore-scripts --no-audit --no-fund \
  && find node_modules -type f \( -name '*.map' -o -name '*.d.ts' -o -name '*.d.cts' \) -delete
# Docker gives a user other than root no capability, so Node's file carries the one for ports 67, 69 and 80.
RUN mkdir bin && cp "$(command -v node)" bin/node && setcap cap_net_bind_service=+ep bin/node \
  && chmod +x apps/cli/bin/bootline.js && ln -s ../apps/cli/bin/bootline.js bin/bootline
RUN mkdir loaders && installer=/usr/lib/debian-installer/images/12/amd64/text/debian-installer/amd64 \
  && cp -L /usr/lib/ipxe/undionly.kpxe /usr/lib/ipxe/snponly.efi "$installer/bootnetx64.efi" "$installer/grubx64.efi" loaders \
  && for name in ipxe debian-installer-12-netboot-amd64; do cp "/usr/share/doc/$name/copyright" "loaders/$name.copyright"; done
WORKDIR /empty

FROM debian:bookworm-slim
COPY --from=program /program /opt/bootline
COPY --from=program --chown=10001:10001 /empty /data
ENV PATH=/opt/bootline/bin:/usr/bin:/bin HOME=/data BOOTLINE_DATA=/data BOOTLINE_LOADER_DIR=/opt/bootline/loaders
USER 10001:10001
VOLUME /data
HEALTHCHECK --interval=15s --timeout=10s --start-period=60s CMD ["node", "/opt/bootline/health.js"]
ENTRYPOINT ["bootline"]
CMD ["serve"]
