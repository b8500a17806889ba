// The text of a generated compose file. Every value that is not a literal here goes through `quoted`.

export const PEER_PORT = 30_333;
const RPC_PORT = 9944;
const METRICS_PORT = 9615;
const HEALTH_CHECK = `fetch('http://127.0.0.1:${RPC_PORT}/health/readiness').then((r) => process.exit(r.ok ? 0 : 1), () => process.exit(1))`;

export interface ComposeNode {
  readonly service: string;
  readonly name: string;
  /** On the host's loopback; 0 lets Docker pick. */
  readonly rpcPort: number;
}

/** A YAML string in printable ASCII, in which Compose finds no variable to substitute. */
export function quoted(text: string): string {
  const escaped = text.replace(/[^ -~]|["\\$]/gu, (char) => {
    if (char === '$') return '$$';
    const code = char.codePointAt(0) ?? 0;
    return code > 0xffff
      ? `\\U${code.toString(16).padStart(8, '0')}`
      : `\\u${code.toString(16).padStart(4, '0')}`;
  });
  return `"${escaped}"`;
}

function nodeService({ service, name, rpcPort }: ComposeNode, flags: readonly string[]): string {
  const command = [
    '--chain=/chain-spec.json',
    '--base-path=/data',
    '--keystore-path=/keys/keystore',
    '--node-key-file=/keys/node-key',
    '--validator',
    `--name=${name}`,
    '--unsafe-rpc-external',
    `--rpc-hosts=${service}`,
    '--prometheus-external',
    ...flags,
  ];
  return `  ${quoted(service)}:
    <<: *node
    command:
${command.map((flag) => `      - ${quoted(flag)}`).join('\n')}
    ports:
      - ${quoted(`127.0.0.1:${rpcPort || ''}:${RPC_PORT}`)}
    volumes:
      - ./chain-spec.json:/chain-spec.json:ro
      - ${quoted(`./secrets/${service}:/keys:ro`)}
      - ${quoted(`${service}:/data`)}
`;
}

export function composeFile(nodes: readonly ComposeNode[], image: string, flags: readonly string[]): string {
  return `# Written by \`loam testnet --compose\`. Start it with \`docker compose up\`; \`--profile monitoring\` adds
# Prometheus and Grafana.
x-node: &node
  image: ${quoted(image)}
  restart: unless-stopped
  healthcheck:
    test: ["CMD", "node", "-e", ${quoted(HEALTH_CHECK)}]
    interval: 10s
    timeout: 5s
    start_period: 30s

services:
${nodes.map((node) => nodeService(node, flags)).join('\n')}
  prometheus:
    extends: { file: docker/monitoring.yml, service: prometheus }
    profiles: [monitoring]

  grafana:
    extends: { file: docker/monitoring.yml, service: grafana }
    profiles: [monitoring]

volumes:
${nodes.map(({ service }) => `  ${quoted(service)}:`).join('\n')}
  prometheus:
`;
}

export function prometheusTargets(nodes: readonly ComposeNode[]): string {
  return `${JSON.stringify([{ targets: nodes.map(({ service }) => `${service}:${METRICS_PORT}`) }], null, 2)}\n`;
}
