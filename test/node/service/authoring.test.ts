// A network validator's authoring, on the real chain and runtime, under a clock that the test sets.
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { authorBySlot } from '../../../node/service/authoring/by-slot.ts';
import { Claims } from '../../../node/service/authoring/claims.ts';
import { Proposal } from '../../../node/service/authoring/proposer.ts';
import { DEFAULT_POOL } from '../../../node/service/config.ts';
import { openChain } from '../../../node/service/genesis/open-chain.ts';
import { Babe, slotOf } from '../../../node/service/import/babe.ts';
import { Keystore } from '../../../node/service/keystore/index.ts';
import { followChain, runtimeValidator, TransactionPool } from '../../../node/service/pool/index.ts';
import { Verifier } from '../../../node/service/pool/verifier/index.ts';
import { configureLogs } from '../../../node/support/log.ts';
import { encodeExtrinsic, Header, withoutSeal } from '../../../primitives/block/index.ts';
import { babeSealItem } from '../../../primitives/consensus/babe.ts';
import { DEV_INHERENT, DevControl } from '../../../primitives/dev-controls.ts';
import { blake2_256 } from '../../../primitives/hash.ts';
import { orderedTrieRoot } from '../../../primitives/trie/index.ts';
import { tempFolder } from '../../support/node.ts';

const SLOT = 3000;
const FIRST = 500_000_000n;
const logged = [];
configureLogs({ sink: (line) => logged.push(line) });

async function validator(basePath) {
  const { chain, close } = await openChain({ chain: 'local', set: [] }, { basePath });
  onTestFinished(close);
  const keystore = new Keystore();
  for (const name of ['Alice', 'Bob', 'Charlie', 'Dave']) keystore.addDevKeys(`//${name}`);
  const pool = new TransactionPool(runtimeValidator(chain, new Verifier()), {
    ...DEFAULT_POOL,
    banSeconds: 0,
  });
  followChain(pool, chain);
  return {
    chain,
    pool,
    keystore,
    close,
    babe: new Babe(chain, { devControls: false, now: () => Date.now() }),
  };
}

/** Authors through `count` slots from `FIRST` on, and gives those of the chain's blocks. */
async function authorThrough(node, count, holdBack = () => undefined) {
  // The runtime's confinement has frozen the real Date, so it cannot be faked in place.
  let now = Number(FIRST) * SLOT - 1;
  vi.stubGlobal(
    'Date',
    class extends Date {
      static now = () => now;
    },
  );
  vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout'] });
  const stop = authorBySlot(node, holdBack);
  for (let i = 0; i < count; i++) {
    now += i === 0 ? 1 : SLOT;
    vi.runOnlyPendingTimers();
    await node.chain.flushed();
    await new Promise(setImmediate);
  }
  stop();
  vi.useRealTimers();
  vi.unstubAllGlobals();
  const { chain } = node;
  return Array.from(
    { length: chain.best.number },
    (_, i) => slotOf(chain.header(chain.hashAt(i + 1))) - FIRST,
  );
}

describe('authoring by the slot', () => {
  it('never uses a slot again, though it restarts with its blocks gone and its clock set back', async () => {
    const basePath = tempFolder();
    const before = await validator(basePath);
    expect(await authorThrough(before, 3)).toEqual([0n, 1n, 2n]);
    before.chain.revert(before.chain.genesis.hash);
    await before.close();

    expect(await authorThrough(await validator(basePath), 5)).toEqual([3n, 4n]);
    expect(logged.filter((line) => line.includes('the clock is behind'))).toHaveLength(1);
  });

  it('misses its slots for as long as it is held back', async () => {
    const excuses = [undefined, 'syncing', 'syncing', undefined];
    expect(await authorThrough(await validator(), 4, () => excuses.shift())).toEqual([0n, 3n]);
  });
});

it('neither makes nor imports a block with a dev inherent, unless genesis enables them', async () => {
  const node = await validator();
  const { chain, keystore } = node;
  const claim = new Claims(node, chain.genesis).at(FIRST);
  const control = DevControl.encode({ type: 'SetStorage', value: { removePrefixes: [], items: [] } });
  expect(() => new Proposal(node, claim, [DEV_INHERENT, control])).toThrow(/BadMandatory/);

  const honest = new Proposal(node, claim).seal();
  const extrinsics = [...chain.body(honest.hash), encodeExtrinsic({ call: Uint8Array.of(16, 0, 0, 0) })];
  const unsealed = { ...withoutSeal(honest.header), extrinsicsRoot: orderedTrieRoot(extrinsics, blake2_256) };
  const seal = babeSealItem(keystore.sign('babe', claim.key, blake2_256(Header.encode(unsealed))));
  const header = { ...unsealed, digest: [...unsealed.digest, seal] };
  expect(() => chain.importBlock({ header, extrinsics })).toThrow(/DevControls.Disabled/);
});
