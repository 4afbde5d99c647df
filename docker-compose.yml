# Two Strata nodes on EventStoreDB and MongoDB. docs/guides/cluster.md tells how to start them.
name: strata

x-node: &node
  build: .
  init: true
  restart: unless-stopped
  stop_grace_period: 1m
  networks: [default, stores]
  # Not on MongoDB: a full node works without it, and projects once it is there.
  depends_on:
    eventstore:
      condition: service_healthy
  environment: &settings
    STRATA_ADMIN_TOKEN: ${STRATA_ADMIN_TOKEN:?Set it in .env, for example from openssl rand -hex 24}
    STRATA_EVENTSTORE_URL: esdb://eventstore:2113?tls=false
    STRATA_MONGODB_URL: mongodb://strata:${MONGODB_PASSWORD:?Set it in .env, with letters and digits only}@mongodb:27017/strata?authSource=admin

services:
  strata-1:
    <<: *node
    ports: ['127.0.0.1:4001:4000']
    volumes: ['strata-1:/data']

  strata-2:
    <<: *node
    ports: ['127.0.0.1:4002:4000']
    volumes: ['strata-2:/data']

  reader:
    <<: *node
    profiles: [reader]
    depends_on: [mongodb]
    ports: ['127.0.0.1:4003:4000']
    environment:
      <<: *settings
      STRATA_ROLE: reader

  eventstore:
    # EventStoreDB is now published as KurrentDB. ARM machines need an image of their own.
    # This version has NOT been tested. 23.10.8 has, but is out of support.
    image: ${EVENTSTORE_IMAGE:-kurrentplatform/kurrentdb:26.0.3}
    restart: unless-stopped
    networks: [stores]
    environment:
      KURRENTDB_CLUSTER_SIZE: '1'
      # Without TLS it has no passwords either, so it must stay on the internal network.
      KURRENTDB_INSECURE: 'true'
      KURRENTDB_TELEMETRY_OPTOUT: 'true'
    volumes: ['eventstore:/var/lib/kurrentdb']
    healthcheck:
      test: [CMD, curl, --fail, --silent, 'http://localhost:2113/health/live']
      interval: 5s
      timeout: 5s
      retries: 24

  mongodb:
    # MongoDB 8 does not start on Linux 6.19 to 7.0.13.
    image: ${MONGODB_IMAGE:-mongo:7.0}
    restart: unless-stopped
    networks: [stores]
    environment:
      MONGO_INITDB_ROOT_USERNAME: strata
      MONGO_INITDB_ROOT_PASSWORD: ${MONGODB_PASSWORD:?Set it in .env, with letters and digits only}
    volumes: ['mongodb:/data/db']
    healthcheck:
      test: [CMD, mongosh, --quiet, --eval, 'db.adminCommand({ ping: 1 })']
      interval: 10s
      timeout: 10s
      retries: 12

networks:
  stores:
    internal: true

volumes:
  strata-1:
  strata-2:
  eventstore:
  mongodb:
