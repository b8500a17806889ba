// Random forks, finality, pins, reverts and restarts, against a model that keeps a plain map a block.
import fs from 'node:fs';
import { ClassicLevel } from 'classic-level';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { databaseFolder, openStoredChain } from '../../../../node/chain/blocks/open.ts';
import { bytesKey, keyBytes } from '../../../../primitives/bytes.ts';
import { blake2_256 } from '../../../../primitives/hash.ts';
import { trieRoot } from '../../../../primitives/trie/index.ts';
import { tempFolder } from '../../../support/node.ts';
import { addBlock, edit, toyCode, toyGenesis } from '../../../support/toy-chain.ts';

const RUNS = Math.ceil(Number(process.env.LOAM_FUZZ_RUNS ?? 200) / 10);
const FIRST_ENTRIES = [
  ['a', 'x'.repeat(40)],
  ['ab', 'y'.repeat(600)],
];

const key = fc.string({ unit: fc.constantFrom('a', 'b', 'q'), maxLength: 3 });
const value = fc
  .tuple(fc.constantFrom('x', 'y'), fc.constantFrom(0, 3, 33, 600))
  .map(([char, n]) => char.repeat(n));
const edits = fc.array(fc.tuple(key, fc.option(value, { nil: undefined, freq: 3 })), { maxLength: 5 });
const step = fc.record({
  kind: fc.constantFrom(
    ...['extend', 'extend', 'extend', 'extend', 'fork', 'fork', 'finalize', 'finalize'],
    ...['pin', 'release', 'setHead', 'revert', 'reimport', 'reopen'],
  ),
  pick: fc.nat(),
  edits,
});

const descends = (block, ancestor) =>
  block !== undefined && (block === ancestor || descends(block.parent, ancestor));
const sortedEntries = (map) => [...map].sort(([a], [b]) => (a < b ? -1 : 1));

class Model {
  pins = [];

  constructor(chain) {
    const values = new Map([[':code', bytesKey(toyCode())], ...FIRST_ENTRIES]);
    this.best = this.finalized = { info: chain.genesis, values, live: true };
    this.blocks = [this.best];
  }

  /** The blocks that are final or may become so are `live`; these may get children. */
  get open() {
    return this.blocks.filter((block) => block.live && descends(block, this.finalized));
  }

  add(block) {
    block.live = true;
    if (block.info.number > this.best.info.number) this.best = block;
  }

  finalize(target) {
    for (const block of this.blocks) block.live &&= descends(block, target) || descends(target, block);
    this.finalized = target;
  }

  rewind(target, removeDescendants) {
    while (!descends(target, this.finalized)) this.finalized = this.finalized.parent;
    for (const block of this.blocks) {
      if (descends(target, block)) block.live = true;
      else if (removeDescendants && descends(block, target)) block.live = false;
    }
    this.best = target;
  }
}

function checkAgainst(model, chain, statePruning) {
  expect(chain.best.hash).toEqual(model.best.info.hash);
  expect(chain.finalized.hash).toEqual(model.finalized.info.hash);
  const open = model.open;
  const leaves = open.filter((block) => !open.some((other) => other.parent === block));
  const names = (infos) => infos.map(({ hash }) => bytesKey(hash)).sort();
  expect(names(chain.leaves())).toEqual(names(leaves.map(({ info }) => info)));
  expect(chain.unfinalized().length).toBe(open.length - 1);
  expect(chain.hashAt(model.best.info.number + 1)).toBeUndefined();

  for (const block of model.blocks) {
    const { hash, number } = block.info;
    expect(chain.has(hash)).toBe(block.live);
    if (descends(model.best, block)) expect(chain.hashAt(number)).toEqual(hash);
    const pinned = model.pins.some((pin) => pin.block === block);
    const kept = open.includes(block) || pinned || statePruning === 'archive';
    if (kept || (block.live && statePruning === 'archive-canonical')) expect(chain.hasState(hash)).toBe(true);
    if (!chain.hasState(hash)) continue;
    const state = chain.state(hash);
    const found = Array.from(state.entries(), (entry) => entry.map(bytesKey));
    expect(JSON.stringify(found)).toBe(JSON.stringify(sortedEntries(block.values)));
    for (const name of ['', 'a', 'b', 'q', 'ab']) {
      const read = state.read(name);
      expect(read && bytesKey(read)).toBe(block.values.get(name));
    }
  }
}

async function countRecords(directory) {
  const level = new ClassicLevel(databaseFolder(directory));
  const counts = {};
  for (const name of await level.keys().all()) counts[name[0]] = (counts[name[0]] ?? 0) + 1;
  await level.close();
  return counts;
}

async function play(directory, options, steps) {
  const open = () => openStoredChain({ directory, ...options, genesis: () => toyGenesis(FIRST_ENTRIES) });
  let chain = await open();
  const model = new Model(chain);
  try {
    for (const { kind, pick, edits } of steps) {
      const among = (items) => items[pick % items.length];
      const withState = among(model.blocks.filter(({ info }) => chain.hasState(info.hash)));
      if (kind === 'extend' || kind === 'fork') {
        const parent = kind === 'extend' ? model.best : among(model.open);
        const values = new Map(parent.values);
        for (const [name, text] of edits) text === undefined ? values.delete(name) : values.set(name, text);
        const body = edits.map(([name, text]) => edit(name, text));
        const info = addBlock(chain, parent.info, body);
        expect(info.header.stateRoot).toEqual(
          trieRoot(
            Array.from(values, (entry) => entry.map(keyBytes)),
            blake2_256,
            1,
          ),
        );
        model.blocks.push({ info, parent, values, body });
        model.add(model.blocks.at(-1));
      } else if (kind === 'finalize') {
        const target = among(model.open);
        chain.finalize(target.info.hash, { sync: false });
        model.finalize(target);
        if (!descends(model.best, target)) {
          model.best = model.open.find(({ info }) => bytesKey(info.hash) === bytesKey(chain.best.hash));
          expect(model.best.info.number).toBe(Math.max(...model.open.map(({ info }) => info.number)));
        }
      } else if (kind === 'pin') {
        model.pins.push({ block: withState, release: chain.pin(withState.info.hash) });
      } else if (kind === 'release') {
        model.pins.shift()?.release();
      } else if (kind === 'setHead' || kind === 'revert') {
        chain[kind](withState.info.hash, { pastFinality: true });
        model.rewind(withState, kind === 'revert');
      } else if (kind === 'reimport') {
        const block = among(model.blocks.filter(({ live, parent }) => !live && model.open.includes(parent)));
        if (!block) continue;
        chain.importBlock({ header: block.info.header, extrinsics: block.body });
        model.add(block);
      } else {
        await chain.close();
        chain = await open();
        model.pins = [];
      }
      checkAgainst(model, chain, options.statePruning);
    }

    // Back to the genesis entries: once the rest is pruned, whatever else is stored has leaked.
    for (const { release } of model.pins) release();
    const cleared = [...model.best.values.keys()]
      .filter((name) => name !== ':code')
      .map((name) => edit(name));
    addBlock(chain, chain.best, cleared, { finalize: true });
    addBlock(chain, chain.best, [edit(':code', toyCode(2))], { finalize: true });
    for (let i = 0; i < 3; i++) addBlock(chain, chain.best, [], { finalize: true });
    return chain.best.number;
  } finally {
    await chain.close();
  }
}

test.each([
  { statePruning: 1 },
  { statePruning: 3, blocksPruning: 2 },
  { statePruning: 2, blocksPruning: 'archive' },
  { statePruning: 'archive-canonical' },
  { statePruning: 'archive' },
])('the chain agrees with plain maps under %j', async (options) => {
  const root = tempFolder();
  await (await openStoredChain({ directory: root, genesis: () => toyGenesis(FIRST_ENTRIES) })).close();
  const genesisRecords = (await countRecords(root)).t;

  const property = fc.asyncProperty(fc.array(step, { maxLength: 40, size: 'max' }), async (steps) => {
    const directory = fs.mkdtempSync(`${root}/run-`);
    const height = await play(directory, options, steps);
    const counts = await countRecords(directory);
    expect(counts.c).toBe(height + 1);
    expect(counts.x).toBeUndefined();
    if (options.statePruning !== 'archive' && options.blocksPruning !== 'archive')
      expect(counts.h).toBe(height + 1);
    if (typeof options.blocksPruning === 'number') expect(counts.b).toBe(options.blocksPruning);
    if (typeof options.statePruning !== 'number') return;
    // One leaf, and the code in a record of its own.
    expect(counts.t).toBe(genesisRecords + 2);
    expect(counts.s ?? 0).toBe(options.statePruning - 1);
  });
  await fc.assert(property, { seed: 7, numRuns: RUNS });
});
