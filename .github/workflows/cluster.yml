name: Cluster

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  real-servers:
    runs-on: ubuntu-24.04
    timeout-minutes: 30
    strategy:
      matrix:
        # The oldest that the package supports, and that of the Dockerfile.
        node: [20, 24]
    services:
      eventstore:
        # This image has a health check of its own, which the runner waits for.
        image: kurrentplatform/kurrentdb:26.0.3
        env:
          KURRENTDB_CLUSTER_SIZE: '1'
          KURRENTDB_INSECURE: 'true'
          KURRENTDB_TELEMETRY_OPTOUT: 'true'
        ports: ['2113:2113']
      mongodb:
        image: mongo:7.0
        ports: ['27017:27017']
        options: >-
          --health-cmd "mongosh --quiet --eval 'db.adminCommand({ ping: 1 })'"
          --health-interval 5s --health-timeout 10s --health-retries 24
    env:
      STRATA_TEST_EVENTSTORE_URL: esdb://127.0.0.1:2113?tls=false
      STRATA_TEST_MONGODB_URL: mongodb://127.0.0.1:27017
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with:
          node-version: ${{ matrix.node }}
          cache: npm
      - run: npm ci --include=dev --ignore-scripts
      - run: npm run test:cluster

  compose:
    runs-on: ubuntu-24.04
    timeout-minutes: 20
    steps:
      - uses: actions/checkout@v4
      - name: Make secrets
        run: |
          echo "STRATA_ADMIN_TOKEN=$(openssl rand -hex 24)" > .env
          echo "MONGODB_PASSWORD=$(openssl rand -hex 24)" >> .env
      - run: docker compose --profile reader up --build --wait
      - name: Write on one node, and read on the others
        run: |
          . ./.env
          call() { curl --fail-with-body --silent -H "Authorization: Bearer $STRATA_ADMIN_TOKEN" "$@"; }
          call --json '{"layers": [{"id": "manual"}],
            "traits": [{"id": "host", "attributes": [{"identifier": "hostname", "id": true}]}],
            "views": [{"id": "live", "layers": ["manual"], "traits": ["host"]}]}' 127.0.0.1:4001/api/v1/apply
          call --json '{"hostname": "web1"}' '127.0.0.1:4001/api/v1/entities/host?layers=manual'
          for port in 4002 4003; do
            call -H 'Strata-Min-Position: 2' "127.0.0.1:$port/api/v1/entities/host?layers=manual" | grep web1
          done
      - if: failure()
        run: docker compose --profile reader logs
