# Two nodes, PostgreSQL and an object store, all on one host. docs/install.md lists the variables.
name: bootline-nodes

x-node: &node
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
  depends_on:
    postgres: { condition: service_healthy }
    bucket: { condition: service_completed_successfully }

x-shared: &shared
  DATABASE_URL: postgresql://bootline:${POSTGRES_PASSWORD:?make one with openssl rand -hex 24}@127.0.0.1:15432/bootline
  BOOTLINE_SECRET_KEY: ${BOOTLINE_SECRET_KEY:?make one with openssl rand -hex 32}
  BOOTLINE_STORE: http://127.0.0.1:18333/bootline
  BOOTLINE_STORE_ACCESS_KEY: bootline
  BOOTLINE_STORE_SECRET_KEY: ${BOOTLINE_STORE_SECRET_KEY:?make one with openssl rand -hex 24}
  BOOTLINE_ADMIN_TOKEN: ${BOOTLINE_ADMIN_TOKEN:-}

services:
  node-a:
    <<: *node
    volumes: [node-a:/data]
    environment:
      <<: *shared
      BOOTLINE_NODE_NAME: node-a
      BOOTLINE_INTERFACE: ${INTERFACE_A:?name the interface that node-a serves}
      BOOTLINE_LISTEN: 127.0.0.1:8080

  node-b:
    <<: *node
    volumes: [node-b:/data]
    environment:
      <<: *shared
      BOOTLINE_NODE_NAME: node-b
      BOOTLINE_INTERFACE: ${INTERFACE_B:?name another interface, for node-b}
      BOOTLINE_LISTEN: 127.0.0.1:8082

  postgres:
    image: postgres:17-bookworm
    restart: unless-stopped
    ports: ['127.0.0.1:15432:5432']
    volumes: [postgres:/var/lib/postgresql/data]
    environment:
      POSTGRES_USER: bootline
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?make one with openssl rand -hex 24}
    healthcheck:
      test: [CMD, pg_isready, --host=127.0.0.1, --username=bootline]
      interval: 5s
      retries: 12

  store:
    image: chrislusf/seaweedfs:4.18
    command: [server, -s3, -ip=store, -ip.bind=0.0.0.0, -master.telemetry=false]
    restart: unless-stopped
    ports: ['127.0.0.1:18333:8333']
    volumes: [store:/data]
    environment:
      AWS_ACCESS_KEY_ID: bootline
      AWS_SECRET_ACCESS_KEY: ${BOOTLINE_STORE_SECRET_KEY:?make one with openssl rand -hex 24}

  # Bootline makes no bucket, or a slip in --store would split the files between two.
  bucket:
    image: chrislusf/seaweedfs:4.18
    depends_on: [store]
    entrypoint: [sh, -c]
    command:
      - |
        ask() { echo "$$1" | weed shell -master=store:9333 -filer=store:8888; }
        until ask s3.bucket.list | grep -qw bootline; do ask 's3.bucket.create -name bootline'; sleep 1; done

volumes:
  node-a:
  node-b:
  postgres:
  store:
