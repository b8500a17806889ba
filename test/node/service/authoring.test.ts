// A network validator's authoring, on the real chain and runtime, under a clock that the test sets.
import path from 'node:path';
import { ClassicLevel } from 'classic-level';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { authorBySlot } from '../../../node/service/authoring/by-slot.ts';
import { Claims } from '../../../node/service/authoring/claims.ts';
import { standingOf } from '../../../node/service/authoring/key-watch.ts';
import { Proposal } from '../../../node/service/authoring/proposer.ts';
import { DEFAULT_POOL } from '../../../node/service/config.ts';
import { loamFamily } from '../../../node/service/family/loam.ts';
import { openChain } from '../../../node/service/genesis/open-chain.ts';
import { Babe, slotOf } from '../../../node/service/import/babe.ts';
import { Keystore } from '../../../node/service/keystore/index.ts';
import { followChain, runtimeValidator, TransactionPool } from '../../../node/service/pool/index.ts';
import { Verifier } from '../../../node/service/pool/verifier/index.ts';
import { builtInRuntime } from '../../../node/support/assets.ts';
import { configureLogs } from '../../../node/support/log.ts';
import { encodeExtrinsic, Header, withoutSeal } from '../../../primitives/block/index.ts';
import { concatBytes } from '../../../primitives/bytes.ts';
import { babeSealItem } from '../../../primitives/consensus/babe.ts';
import { pairFromSuri } from '../../../primitives/crypto/index.ts';
import { DEV_INHERENT, DevControl } from '../../../primitives/dev-controls.ts';
import { blake2_256 } from '../../../primitives/hash.ts';
import { fromHex, toHex } from '../../../primitives/hex.ts';
import * as scale from '../../../primitives/scale/index.ts';
import { orderedTrieRoot } from '../../../primitives/trie/index.ts';
import { signerFor } from '../../../scripts/bench/senders.ts';
import { runLoam, tempFolder } from '../../support/node.ts';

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
  const babe = new Babe(chain, { devControls: false, now: () => Date.now() });
  return { chain, pool, keystore, close, babe, family: loamFamily(chain, keystore, babe) };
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
    const until = new Date(Number(FIRST + 3n) * SLOT).toISOString();
    expect(logged.filter((line) => line.includes('the clock'))).toEqual([
      expect.stringContaining(
        `Not authoring until ${until}, in 9.0 s: the clock is behind a slot that this node has already used`,
      ),
    ]);
    expect(logged.filter((line) => line.includes('may author again'))).toHaveLength(1);
  });

  it('says until when it waits if its best block is from a clock that was ahead', async () => {
    const node = await validator();
    new Proposal(node, new Claims(node, node.chain.genesis).at(FIRST + 1199n)).seal();
    expect(await authorThrough(node, 2)).toEqual([1199n]);
    expect(logged.at(-1)).toMatch(
      /warn .* Not authoring until \S+, in 60 min: the clock is behind the best block\. .* Do not purge/,
    );
  });

  it('has a slot synced to the disk before its block exists', async () => {
    const node = await validator();
    await node.chain.flushed();
    const write = ClassicLevel.prototype._batch;
    const claims = [];
    const batch = vi
      .spyOn(ClassicLevel.prototype, '_batch')
      .mockImplementation(async function (operations, options) {
        await write.call(this, operations, options);
        if (operations.some(({ key }) => key === 'aauthoring/slot'))
          claims.push([options.sync, node.chain.best.number]);
      });
    onTestFinished(() => batch.mockRestore());
    await authorThrough(node, 2);
    expect(claims).toEqual([
      [true, 0],
      [true, 1],
    ]);
  });

  it('misses its slots for as long as it is held back', async () => {
    const excuses = [undefined, 'syncing', 'syncing', undefined];
    expect(await authorThrough(await validator(), 4, () => excuses.shift())).toEqual([0n, 3n]);
  });
});

it("says what a node's keys keep it from doing", async () => {
  const node = await validator();
  const said = (keys, duties = { authors: true, votes: true }, isSyncing = false) => {
    const keystore = new Keystore({ directory: path.join(tempFolder(), 'keystore') });
    for (const [type, name] of Object.entries(keys)) keystore.generate(type, `//${name}`);
    const { warning, news } = standingOf({ ...node, keystore }, duties, isSyncing);
    return warning ? `warning: ${warning}` : news;
  };
  const [alice, full] = [
    { babe: 'Alice', gran: 'Alice' },
    { authors: false, votes: false },
  ];
  expect(said({}, undefined, true)).toMatch(
    /^warning: .* not author blocks or vote: its keystore ".*" does not exist/,
  );
  expect(said({ babe: 'Alice' })).toMatch(/^warning: .* not vote: its keystore ".*" holds no gran key/);
  expect(said({ gran: 'Alice' })).toMatch(/^warning: .* not author blocks: .* holds no babe key/);
  expect(said({ babe: 'Alice', gran: 'Eve' })).toMatch(
    /^warning: .* not vote: its babe key is in the active set/,
  );
  expect(said({ babe: 'Eve', gran: 'Alice' })).toMatch(/^warning: .* not author blocks: its gran key is/);
  expect(said({ babe: 'Eve', gran: 'Eve' })).toMatch(/^None of this node's session keys/);
  expect(said(alice, full)).toMatch(/^warning: .* without --validator/);
  expect(said(alice)).toMatch(/^This node holds an active validator's/);
  expect(said({ babe: 'Alice' }, { authors: true, votes: false })).toBe(said(alice));
  expect([said({}, full), said({ babe: 'Eve' }, full), said(alice, full, true)]).toEqual([
    undefined,
    undefined,
    undefined,
  ]);
});

it('neither makes nor imports a block with a dev inherent, unless genesis enables them', async () => {
  const node = await validator();
  const { chain, keystore } = node;
  const claim = new Claims(node, chain.genesis).at(FIRST);
  const control = DevControl.encode({ type: 'SetStorage', value: { removePrefixes: [], items: [] } });
  expect(() => new Proposal(node, claim, { inherent: [DEV_INHERENT, control] })).toThrow(/BadMandatory/);

  const honest = new Proposal(node, claim).seal();
  const extrinsics = [...chain.body(honest.hash), encodeExtrinsic({ call: Uint8Array.of(16, 0, 0, 0) })];
  const unsealed = { ...withoutSeal(honest.header), extrinsicsRoot: orderedTrieRoot(extrinsics, blake2_256) };
  const seal = babeSealItem(keystore.sign('babe', claim.key, blake2_256(Header.encode(unsealed))));
  const header = { ...unsealed, digest: [...unsealed.digest, seal] };
  expect(() => chain.importBlock({ header, extrinsics })).toThrow(/DevControls.Disabled/);
});

it('imports a block whose author refused code that loads here, as the first release did on a timeout', async () => {
  const [authors, importers] = [tempFolder(), tempFolder()].map((folder) => [
    '--chain=local',
    '--base-path',
    folder,
  ]);
  const node = await validator(authors[2]);
  const { chain } = node;
  const known = {
    chain_getBlockHash: toHex(chain.genesis.hash),
    state_getRuntimeVersion: chain.runtimeVersion(chain.genesis.hash),
  };
  const sign = await signerFor({ call: (method) => known[method] });
  const sudoSetCode = concatBytes(Uint8Array.of(13, 0, 0, 2), scale.bytes.encode(builtInRuntime()));

  const answerTrial = vi.fn(() => undefined);
  const build = chain.buildBlock.bind(chain);
  chain.buildBlock = (parent, digest) => build(parent, digest, { answerTrial });
  const proposal = new Proposal(node, new Claims(node, chain.genesis).at(FIRST));
  expect(proposal.apply(fromHex(sign(pairFromSuri('sr25519', '//Alice'), sudoSetCode)))).toBeUndefined();
  expect(answerTrial).toHaveBeenCalledOnce();
  const { hash } = proposal.seal();
  await node.close();

  const file = path.join(tempFolder(), 'blocks');
  await runLoam(['export-blocks', ...authors, '--binary', file]);
  expect(await runLoam(['import-blocks', ...importers, file])).toMatchObject({ code: 0 });
  expect((await runLoam(['chain-info', ...importers])).stdout).toContain(toHex(hash));
});
