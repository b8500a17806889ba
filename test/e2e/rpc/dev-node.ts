import { hexToU8a, stringToHex, u8aConcat, u8aToHex } from '@polkadot/util';
import { blake2AsHex, xxhashAsU8a } from '@polkadot/util-crypto';
import { afterAll, beforeAll, onTestFinished } from 'vitest';
import { RpcClient, startLoam } from '../../support/node.ts';
import { connectApi, devPair, LOAM } from '../../support/polkadot-js.ts';

export const [alice, bob, charlie, dave, eve, ferdie] = [
  'Alice',
  'Bob',
  'Charlie',
  'Dave',
  'Eve',
  'Ferdie',
].map((name) => devPair(`//${name}`));
export const stashOf = (name) => devPair(`//${name}//stash`).address;
export const VALIDATORS = ['Alice', 'Bob', 'Charlie', 'Dave'].map(stashOf);

export const storageKey = (pallet, item) =>
  u8aToHex(u8aConcat(xxhashAsU8a(pallet, 128), xxhashAsU8a(item, 128)));
export const NUMBER_KEY = storageKey('System', 'Number');
export const CODE_KEY = stringToHex(':code');
export const hashOf = (hex) => blake2AsHex(hexToU8a(hex));

export class DevNode {
  async start(args, { withApi = true, env } = {}) {
    this.process = await startLoam(['--dev', ...args], { env });
    this.url = this.process.url;
    this.httpUrl = this.process.httpUrl;
    this.client = await RpcClient.connect(this.url);
    if (withApi) this.api = await connectApi(this.url);
    return this;
  }

  call = (method, ...params) => this.client.call(method, ...params);

  /** Another connection, for the rest of the current test. */
  async connect() {
    const client = await RpcClient.connect(this.url);
    onTestFinished(() => client.close());
    return client;
  }

  /** Seals one block, on `parent` or the best, and gives its hash. */
  async seal({ parent = null, finalize = false } = {}) {
    return (await this.call('engine_createBlock', true, finalize, parent)).hash;
  }

  async numberOf(hash) {
    return Number((await this.call('chain_getHeader', hash)).number);
  }

  /** An immortal transfer in hex, with the sender's next nonce unless `options` has one. */
  async transfer(from, { amount = LOAM, to = ferdie.address, ...options } = {}) {
    const nonce = await this.call('system_accountNextIndex', from.address);
    const tx = this.api.tx.balances.transferKeepAlive(to, amount);
    return (await tx.signAsync(from, { era: 0, nonce, ...options })).toHex();
  }

  async stop() {
    await this.api?.disconnect();
    this.client.close();
    const { code, stderr } = await this.process.stop();
    // Whatever a test sent, the node must have come through it with no fault of its own.
    if (code !== 0 || /^\S+ (error|fatal) /m.test(stderr)) throw new Error(`Exit code ${code}:\n${stderr}`);
  }
}

/** A dev chain for the tests of the enclosing file or `describe`. */
export function useDevNode(args, options) {
  const node = new DevNode();
  beforeAll(() => node.start(args, options));
  afterAll(() => node.stop());
  return node;
}
