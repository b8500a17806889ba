export interface NetworkConfig {
  readonly listenAddresses: readonly string[];
  readonly publicAddresses: readonly string[];
  /** From the command line; the chain spec may name more. */
  readonly bootNodes: readonly string[];
  readonly reservedNodes: readonly string[];
  readonly reservedOnly: boolean;
  readonly inPeers: number;
  readonly outPeers: number;
  readonly nodeKey: string | undefined;
  readonly nodeKeyFile: string | undefined;
}
