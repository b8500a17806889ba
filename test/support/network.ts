export { LocalNetwork, startNetwork } from '../../scripts/local-network.ts';
