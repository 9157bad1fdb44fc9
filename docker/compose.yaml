# One node, on the embedded database: BOOTLINE_INTERFACE=eth0 docker compose -f docker/compose.yaml up
name: bootline

services:
  bootline:
    build: { context: .., dockerfile: docker/Dockerfile }
    # A machine with no address can only broadcast, and Docker's own networks pass no broadcast on.
    network_mode: host
    cap_drop: [ALL]
    cap_add: [NET_BIND_SERVICE]
    read_only: true
    tmpfs: [/tmp]
    ulimits: { nofile: 65536, nice: 30 }
    restart: unless-stopped
    stop_grace_period: 15s
    volumes: [data:/data]
    environment:
      BOOTLINE_INTERFACE: ${BOOTLINE_INTERFACE:-}
      BOOTLINE_LISTEN: ${BOOTLINE_LISTEN:-127.0.0.1:8080}
      BOOTLINE_ADMIN_TOKEN: ${BOOTLINE_ADMIN_TOKEN:-}

volumes:
  data:
