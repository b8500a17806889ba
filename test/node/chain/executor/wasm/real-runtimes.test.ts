// Blocks that other nodes made, on the real database.
import fs from 'node:fs';
import { describe, expect, onTestFinished, test } from 'vitest';
import { executeBlock } from '../../../../../node/chain/blocks/execution.ts';
import { openStoredChain } from '../../../../../node/chain/blocks/open.ts';
import { Executor } from '../../../../../node/chain/executor/executor.ts';
import { Block, Header } from '../../../../../primitives/block/index.ts';
import { fromHex, toHex } from '../../../../../primitives/hex.ts';
import { tempFolder } from '../../../../support/node.ts';
import {
  currentRuntime,
  noCurrentRuntimes,
  noPackagedRuntimes,
  packagedSpec,
} from '../../../../support/runtimes.ts';
import { loadVectors, noVectors } from '../../../../support/vectors.ts';

const pairsOf = (storage) => Object.entries(storage).map((pair) => pair.map(fromHex));

async function chainOf(top, children = {}) {
  const genesis = {
    storage: pairsOf(top),
    children: Object.entries(children).map(([name, storage]) => [fromHex(name), pairsOf(storage)]),
    origin: '',
  };
  const chain = await openStoredChain({ directory: tempFolder(), genesis: () => genesis });
  onTestFinished(() => chain.close());
  return chain;
}

describe.skipIf(noPackagedRuntimes || noVectors)('live chains', () => {
  test.each(['westend', 'polkadot', 'kusama'])('the first blocks of %s give their roots', async (name) => {
    const { genesisHash, blocks, headHash } = loadVectors('real-blocks').chains[name];
    const chain = await chainOf(packagedSpec(name).genesis.raw.top);
    expect(toHex(chain.best.hash)).toBe(genesisHash);
    for (const block of blocks) chain.importBlock(Block.decode(fromHex(block)), { finalize: true });
    expect(toHex(chain.best.hash)).toBe(headHash);
  });
});

describe.skipIf(noCurrentRuntimes)('current runtimes', () => {
  const read = (name) => JSON.parse(fs.readFileSync(currentRuntime(name), 'utf8'));

  test.each(['create-one', 'create-multiple', 'read-basic', 'destroy'])(
    'a contract block gives its root: %s',
    async (name) => {
      const { block, parentStorage } = read(`child-trie-${name}.json`);
      const chain = await chainOf(parentStorage.mainTrie, parentStorage.childTries);
      const [state, header] = [chain.state(chain.best.hash), Header.decode(fromHex(block.header))];
      const info = { header, number: header.number, hash: new Uint8Array(32) };
      const changes = executeBlock(new Executor().runtimeOf(state), state, info, block.body.map(fromHex));
      expect(state.takeUpdate(changes).root.hash).toEqual(header.stateRoot);
    },
  );

  test("Substrate's test runtime passes its own checks of storage and tries", async () => {
    const { genesis } = read('substrate-test.json');
    const chain = await chainOf({
      '0x3a636f6465': genesis.runtimeGenesis?.code ?? genesis.raw.top['0x3a636f6465'],
    });
    const call = (name) => toHex(chain.call(chain.best.hash, name, new Uint8Array()));
    expect([call('TestAPI_test_storage'), call('TestAPI_use_trie')]).toEqual(['0x', '0x0200000000000000']);
  });
});
