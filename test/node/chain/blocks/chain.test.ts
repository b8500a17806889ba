import { describe, expect, test } from 'vitest';
import { openStoredChain } from '../../../../node/chain/blocks/open.ts';
import { MAX_PRUNED_AT_ONCE } from '../../../../node/chain/blocks/pruner.ts';
import { MAX_FORKS } from '../../../../node/chain/blocks/stored-chain.ts';
import { bytesKey, keyBytes } from '../../../../primitives/bytes.ts';
import { fromHex, toHex } from '../../../../primitives/hex.ts';
import { tempFolder } from '../../../support/node.ts';
import {
  addBlock,
  addBlocks,
  edit,
  invalidEdit,
  openToyChain,
  throwingEdit,
  toyCode,
} from '../../../support/toy-chain.ts';
import { loadVectors, noVectors } from '../../../support/vectors.ts';

const coded = (code) => expect.objectContaining({ code });
const numbers = (blocks) => blocks.map(({ number }) => number);
const blockOf = (chain, { header, hash }) => ({ header, extrinsics: [...chain.body(hash)] });

function record(chain) {
  const seen = [];
  chain.events.on('imported', ({ block, isBest }) =>
    seen.push(`imported ${block.number}${isBest ? ' best' : ''}`),
  );
  chain.events.on('best', (e) =>
    seen.push(`best ${e.block.number} -[${numbers(e.retracted)}] +[${numbers(e.enacted)}]`),
  );
  chain.events.on('finalized', (e) =>
    seen.push(`finalized [${numbers(e.finalized)}] pruned [${numbers(e.pruned)}]`),
  );
  chain.events.on('reverted', (e) =>
    seen.push(`reverted to ${e.best.number} removed [${numbers(e.removed)}]`),
  );
  return seen;
}

describe('building', () => {
  test('an extrinsic that is refused or throws leaves no trace, nor does making inherents', async () => {
    const chain = await openToyChain();
    const builder = chain.buildBlock(chain.best.hash, []);
    expect(builder.inherents(edit('a', '1'))).toEqual([edit('a', '1')]);
    expect(builder.apply(invalidEdit('b', '2'))[0]).toBe(1);
    expect(() => builder.apply(throwingEdit('c', '3'))).toThrow(coded('RuntimeFailed'));
    builder.apply(edit('d', '4'));
    const block = builder.finish().commit(undefined);
    expect(chain.body(block.hash)).toEqual([edit('d', '4')]);
    expect(Array.from(chain.state(block.hash).keys(), bytesKey)).toEqual([':code', 'd']);
  });

  test('one built block committed under two seals gives two blocks that outlive each other', async () => {
    const chain = await openToyChain({ statePruning: 1 });
    const builder = chain.buildBlock(chain.best.hash, []);
    builder.apply(edit('k', 'v'.repeat(50)));
    const built = builder.finish();
    const [, second] = [1, 2].map((byte) =>
      built.commit({ type: 'Seal', value: { engine: 'TEST', data: Uint8Array.of(byte) } }),
    );
    chain.finalize(second.hash);
    expect([...chain.state(second.hash).entries()]).toHaveLength(2);
  });

  test('a call changes nothing', async () => {
    const chain = await openToyChain();
    chain.call(chain.best.hash, 'write', keyBytes('k'));
    expect(chain.call(chain.best.hash, 'read', keyBytes('k'))).toHaveLength(0);
  });

  test('each block answers with the code of its own state', async () => {
    const chain = await openToyChain();
    const upgraded = addBlock(chain, chain.best, [edit(':code', toyCode(2))]);
    expect([chain.genesis, upgraded].map(({ hash }) => chain.runtimeVersion(hash).specVersion)).toEqual([
      1, 2,
    ]);
    expect(chain.runtimeVersion(addBlock(chain, upgraded).hash)).toBe(chain.runtimeVersion(upgraded.hash));
    expect(bytesKey(chain.metadata(upgraded.hash))).toBe('meta');
  });
});

describe('importing', () => {
  test('a bad block is refused, and nothing of it is stored', async () => {
    const [source, chain] = [await openToyChain(), await openToyChain()];
    const [first, second] = addBlocks(source, source.best, 2).map((block) => blockOf(source, block));
    const seen = record(chain);
    chain.addVerifier(() => [['note', Uint8Array.of(1)]]);
    const refusals = [
      [second, 'UnknownParent'],
      [{ ...first, header: { ...first.header, number: 2 } }, 'BadBlock'],
      [{ ...first, header: { ...first.header, stateRoot: new Uint8Array(32) } }, 'BadBlock'],
      [{ ...first, extrinsics: [...first.extrinsics, invalidEdit('k', 'v')] }, 'BadBlock'],
    ];
    for (const [block, code] of refusals) expect(() => chain.importBlock(block)).toThrow(coded(code));
    expect([seen, chain.unfinalized(), chain.getAux('note')]).toEqual([[], [], undefined]);

    for (const block of [first, first, second]) chain.importBlock(block);
    expect(chain.best.hash).toEqual(source.best.hash);
    expect(seen.filter((line) => line.startsWith('imported'))).toHaveLength(2);
  });

  test("a verifier's refusal reaches the caller, and its records go in with the block", async () => {
    const chain = await openToyChain();
    const refusal = new Error('no');
    chain.addVerifier(({ number, origin }) => {
      if (number === 2) throw refusal;
      return [[`seen/${origin}`, Uint8Array.of(number)]];
    });
    expect(() => addBlocks(chain, chain.best, 2)).toThrow(refusal);
    expect([chain.best.number, chain.getAux('seen/own')]).toEqual([1, Uint8Array.of(1)]);
  });

  test('a fork past the limit is refused, while those there may grow', async () => {
    const chain = await openToyChain();
    const forks = Array.from({ length: MAX_FORKS }, () => addBlock(chain, chain.genesis));
    expect(() => addBlock(chain, chain.genesis)).toThrow(coded('TooManyForks'));
    expect(addBlock(chain, forks[5]).hash).toEqual(chain.best.hash);
  });
});

describe('forks and finality', () => {
  test('events follow a re-org, finality on the shorter fork, and a revert', async () => {
    const chain = await openToyChain();
    const [a1, a2] = addBlocks(chain, chain.genesis, 2);
    const seen = record(chain);
    const [, , b3] = addBlocks(chain, chain.genesis, 3);
    expect(chain.bestContaining(a1.hash).hash).toEqual(a2.hash);
    expect([chain.isAncestor(a1.hash, a2.hash), chain.isAncestor(a1.hash, b3.hash)]).toEqual([true, false]);
    chain.finalize(a1.hash);
    chain.revert(a1.hash);
    expect(seen).toEqual([
      'imported 1',
      'imported 2',
      'imported 3 best',
      'best 3 -[2,1] +[1,2,3]',
      'best 2 -[3,2,1] +[1,2]',
      'finalized [1] pruned [1,2,3]',
      'reverted to 1 removed [2]',
      'best 1 -[2] +[]',
    ]);
  });

  test('pinned heads are restored in one step, after pruning has passed over their forks', async () => {
    const chain = await openToyChain({ statePruning: 1 });
    const [a1, , a3] = addBlocks(chain, chain.genesis, 3);
    const [b2] = addBlocks(chain, a1, 1);
    chain.finalize(a1.hash);
    const heads = { best: a3.hash, finalized: a1.hash, leaves: [a3.hash, b2.hash] };
    for (const hash of [a1.hash, ...heads.leaves]) chain.pin(hash);
    const [c2] = addBlocks(chain, a1, 4, { finalize: true });
    const seen = record(chain);
    chain.restore(heads);
    expect(seen).toEqual(['reverted to 3 removed [2,3,4,5]', 'best 3 -[5,4,3,2] +[2,3]']);
    expect([chain.finalized.hash, ...chain.leaves().map(({ hash }) => hash)]).toEqual([
      a1.hash,
      ...heads.leaves,
    ]);
    expect(chain.block(c2.hash)).toBeUndefined();
    for (const { hash, number } of chain.unfinalized())
      expect(Number(bytesKey(chain.state(hash).read('n')))).toBe(number);
  });

  test('a pruned fork is readable while listeners run, and gone after', async () => {
    const chain = await openToyChain();
    const [kept, lost] = [addBlock(chain, chain.genesis), addBlock(chain, chain.genesis, [edit('k', 'v')])];
    let read;
    chain.events.on('finalized', ({ pruned }) => {
      read = [chain.body(pruned[0].hash), chain.state(pruned[0].hash).read('k')];
    });
    chain.finalize(kept.hash);
    expect(read).toEqual([[edit('k', 'v')], keyBytes('v')]);
    expect(chain.block(lost.hash)).toBeUndefined();
  });

  test("a listener's own change is announced after the one it heard of", async () => {
    const chain = await openToyChain();
    chain.events.on('imported', ({ block }) => chain.finalize(block.hash));
    const seen = record(chain);
    addBlock(chain, chain.best);
    expect(seen).toEqual(['imported 1 best', 'best 1 -[] +[1]', 'finalized [1] pruned []']);
  });

  test('nothing crosses finality unless asked to', async () => {
    const chain = await openToyChain({ statePruning: 'archive' });
    const fork = addBlock(chain, chain.genesis);
    const [first] = addBlocks(chain, chain.genesis, 2, { finalize: true });
    for (const step of [
      () => addBlock(chain, first),
      () => addBlock(chain, fork),
      () => chain.finalize(fork.hash),
      () => chain.revert(first.hash),
      () => chain.setHead(fork.hash),
    ]) {
      expect(step).toThrow(coded('ConflictsWithFinality'));
    }
    expect(chain.finalized.number).toBe(2);
  });
});

describe('pruning', () => {
  test('by default 256 finalized states are kept, and every header and body', async () => {
    const chain = await openToyChain({ entries: [['n', '0'.repeat(40)]] });
    const blocks = addBlocks(chain, chain.best, 300, { finalize: true });
    expect(numbers(blocks.filter(({ hash }) => chain.hasState(hash)))).toEqual(numbers(blocks.slice(-256)));
    expect(() => chain.state(blocks[43].hash)).toThrow(
      /#44 .* last 256 finalized states, .* #45 .*--state-pruning/,
    );
    expect(() => chain.state(chain.genesis.hash)).toThrow(coded('StatePruned'));
    expect(chain.body(blocks[0].hash)).toHaveLength(1);
    expect(bytesKey(chain.genesisState().read('n'))).toBe('0'.repeat(40));
  });

  test('a pin holds pruning back, which then catches up in bounded steps', async () => {
    const chain = await openToyChain({ statePruning: 1, blocksPruning: 1 });
    const [pinned] = addBlocks(chain, chain.best, 1);
    const release = chain.pin(pinned.hash);
    const later = addBlocks(chain, pinned, MAX_PRUNED_AT_ONCE + 10, { finalize: true });
    expect([chain.hasState(pinned.hash), chain.body(pinned.hash)?.length]).toEqual([true, 1]);
    release();
    release();
    expect([chain.hasState(pinned.hash), chain.body(pinned.hash)]).toEqual([false, undefined]);
    expect(later.filter(({ hash }) => chain.hasState(hash))).toHaveLength(11);
    addBlock(chain, chain.best);
    expect(later.filter(({ hash }) => chain.hasState(hash))).toHaveLength(1);
  });

  test('a view held past its pruning says so, and is not taken for damage', async () => {
    const chain = await openToyChain({ statePruning: 1 });
    const view = chain.state(addBlocks(chain, chain.best, 1)[0].hash);
    addBlocks(chain, chain.best, 2, { finalize: true });
    expect(() => view.read('n')).toThrow(coded('StatePruned'));
    await chain.flushed();
  });
});

describe('opening', () => {
  test('a restart finds justifications, records and the origin, with no genesis given', async () => {
    const directory = tempFolder();
    const first = await openToyChain({ directory, statePruning: 5 });
    const block = addBlock(first, first.best);
    const justification = { engine: 'FRNK', data: Uint8Array.of(1, 2) };
    first.finalize(block.hash, { justification, aux: [['set', Uint8Array.of(3)]] });
    await first.close();

    const origins = [];
    const chain = await openToyChain({ directory, genesis: (origin) => void origins.push(origin) });
    expect([origins, chain.statePruning, chain.finalized.hash]).toEqual([['toy'], 5, block.hash]);
    expect([chain.justifications(block.hash), chain.getAux('set')]).toEqual([
      [justification],
      Uint8Array.of(3),
    ]);
    chain.checkBlock(block.hash);
  });

  test('another genesis or kind of pruning is refused, and the chain is unharmed', async () => {
    const directory = tempFolder();
    await expect(openStoredChain({ directory })).rejects.toThrow(coded('NoChain'));
    const first = await openToyChain({ directory, blocksPruning: 'archive' });
    const other = await openToyChain({ entries: [['k', 'v']] });
    await first.close();
    await expect(openToyChain({ directory, entries: [['k', 'v']] })).rejects.toThrow(
      new RegExp(`${toHex(first.genesis.hash)}.*${toHex(other.genesis.hash)}`),
    );
    await expect(openToyChain({ directory, statePruning: 'archive' })).rejects.toThrow('--state-pruning 256');
    await expect(openToyChain({ directory, blocksPruning: 9 })).rejects.toThrow('--blocks-pruning archive');
    expect((await openToyChain({ directory, statePruning: 9 })).genesis.hash).toEqual(first.genesis.hash);
  });

  test.skipIf(noVectors)('vectors: a raw genesis gives the known hash', async () => {
    const { top, genesisHash } = loadVectors('genesis').states.find(({ name }) =>
      name.endsWith('without-code'),
    );
    const storage = Object.entries(top).map((entry) => entry.map(fromHex));
    expect(toHex((await openToyChain({ genesis: () => ({ storage, origin: '' }) })).genesis.hash)).toBe(
      genesisHash,
    );
  });
});
