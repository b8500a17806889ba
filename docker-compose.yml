# Four validators of the `local` chain. Their keys are public: docs/network.md shows how to get your own.
# `docker compose --profile monitoring up` adds Prometheus and Grafana.
x-node: &node
  build: .
  restart: unless-stopped
  healthcheck:
    test:
      - CMD
      - node
      - -e
      - "fetch('http://127.0.0.1:9944/health/readiness').then((r) => process.exit(r.ok ? 0 : 1), () => process.exit(1))"
    interval: 10s
    timeout: 5s
    start_period: 30s

services:
  alice:
    <<: *node
    command:
      - --chain=local
      - --alice
      - --base-path=/data
      - --node-key=0000000000000000000000000000000000000000000000000000000000000001
      - --bootnodes=/dns4/bob/tcp/30333/p2p/12D3KooWHdiAxVd8uMQR1hGWXccidmfCwLqcMpGwR6QcTP6QRMuD
      - --unsafe-rpc-external
      - --rpc-hosts=alice
      - --prometheus-external
    ports:
      - "127.0.0.1:9944:9944"
    volumes:
      - alice:/data

  bob:
    <<: *node
    command:
      - --chain=local
      - --bob
      - --base-path=/data
      - --node-key=0000000000000000000000000000000000000000000000000000000000000002
      - --bootnodes=/dns4/alice/tcp/30333/p2p/12D3KooWEyoppNCUx8Yx66oV9fJnriXwCcXwDDUA2kj6vnc6iDEp
      - --unsafe-rpc-external
      - --rpc-hosts=bob
      - --prometheus-external
    ports:
      - "127.0.0.1:9945:9944"
    volumes:
      - bob:/data

  charlie:
    <<: *node
    command:
      - --chain=local
      - --charlie
      - --base-path=/data
      - --node-key=0000000000000000000000000000000000000000000000000000000000000003
      - --bootnodes=/dns4/alice/tcp/30333/p2p/12D3KooWEyoppNCUx8Yx66oV9fJnriXwCcXwDDUA2kj6vnc6iDEp
      - --bootnodes=/dns4/bob/tcp/30333/p2p/12D3KooWHdiAxVd8uMQR1hGWXccidmfCwLqcMpGwR6QcTP6QRMuD
      - --unsafe-rpc-external
      - --rpc-hosts=charlie
      - --prometheus-external
    ports:
      - "127.0.0.1:9946:9944"
    volumes:
      - charlie:/data

  dave:
    <<: *node
    command:
      - --chain=local
      - --dave
      - --base-path=/data
      - --node-key=0000000000000000000000000000000000000000000000000000000000000004
      - --bootnodes=/dns4/alice/tcp/30333/p2p/12D3KooWEyoppNCUx8Yx66oV9fJnriXwCcXwDDUA2kj6vnc6iDEp
      - --bootnodes=/dns4/bob/tcp/30333/p2p/12D3KooWHdiAxVd8uMQR1hGWXccidmfCwLqcMpGwR6QcTP6QRMuD
      - --unsafe-rpc-external
      - --rpc-hosts=dave
      - --prometheus-external
    ports:
      - "127.0.0.1:9947:9944"
    volumes:
      - dave:/data

  prometheus:
    extends: { file: docker/monitoring.yml, service: prometheus }
    profiles: [monitoring]

  grafana:
    extends: { file: docker/monitoring.yml, service: grafana }
    profiles: [monitoring]

volumes:
  alice:
  bob:
  charlie:
  dave:
  prometheus:
