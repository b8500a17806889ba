// The consensus RPC methods through polkadot-js, on a network of one validator.
import { ed25519Verify } from '@polkadot/util-crypto';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { startNetwork } from '../../support/network.ts';
import { connectApi, devPair } from '../../support/polkadot-js.ts';

const EPOCH_SLOTS = 1000;
const voter = devPair('//Alice', 'ed25519');

let net;
let node;
let api;

beforeAll(async () => {
  net = await startNetwork({
    validators: ['alice'],
    slotMs: 200,
    epochSlots: EPOCH_SLOTS,
    set: ['staking.stakers=[["//Alice//stash","//Alice//stash","100000000000000000","Validator"]]'],
    args: ['--force-authoring'],
  });
  [node] = net.nodes;
  api = await connectApi(node.url);
  await net.untilFinalized(1);
});

afterAll(async () => {
  await api?.disconnect();
  await net?.stop();
});

/** Checks the one signature with polkadot-js alone, and gives the justified block. */
function verified(bytes) {
  const { round, commit } = api.createType('GrandpaJustification', bytes.toHex());
  const [{ precommit, signature, id }] = commit.precommits;
  const payload = Uint8Array.from([1, ...precommit.toU8a(), ...round.toU8a(), ...new Uint8Array(8)]);
  expect(id.toU8a()).toEqual(voter.publicKey);
  expect(ed25519Verify(payload, signature, voter.publicKey)).toBe(true);
  expect(precommit.targetHash.toHex()).toBe(commit.targetHash.toHex());
  return { hash: commit.targetHash.toHex(), number: commit.targetNumber.toNumber() };
}

test('grandpa_subscribeJustifications gives a signed proof of each new final block', async () => {
  const seen = [];
  const unsubscribe = await api.rpc.grandpa.subscribeJustifications((bytes) => seen.push(bytes));
  await net.until('two justifications', () => seen.length >= 2);
  unsubscribe();
  const [first, second] = seen.map(verified);
  expect(second.number).toBeGreaterThan(first.number);
  expect(await node.hashAt(second.number)).toBe(second.hash);
});

test('grandpa_proveFinality links a block to the nearest justification', async () => {
  const number = (await node.finalized()) + 1;
  await net.untilFinalized(number + 2);
  const encoded = (await api.rpc.grandpa.proveFinality(number)).unwrap();
  const [block, justification, headers] = api.createType('(Hash, Bytes, Vec<Header>)', encoded.toU8a(true));
  expect(verified(justification)).toEqual({ hash: block.toHex(), number: number + headers.length });
  const hashes = [await node.hashAt(number), ...headers.map((header) => header.hash.toHex())];
  expect(headers.map((header) => header.parentHash.toHex())).toEqual(hashes.slice(0, -1));
  expect(hashes.at(-1)).toBe(block.toHex());

  await expect(node.call('grandpa_proveFinality', 1_000_000)).rejects.toMatchObject({ code: 4 });
  await expect(node.call('grandpa_proveFinality', -1)).rejects.toThrow('block must be a whole number');
});

test('the first justification is kept with its block', async () => {
  const [block] = api.createType('(Hash, Bytes, Vec<Header>)', await node.call('grandpa_proveFinality', 1));
  const [[engine, justification]] = (await api.rpc.chain.getBlock(block)).justifications.unwrap();
  expect([engine.isGrandpa, verified(justification).hash]).toEqual([true, block.toHex()]);
});

test('grandpa_roundState names those who have not voted', async () => {
  const { setId, best, background } = (await api.rpc.grandpa.roundState()).toJSON();
  expect({ setId, background }).toEqual({ setId: 0, background: [] });
  // A lone voter's precommit ends the round, so it is always missing.
  expect(best).toMatchObject({
    totalWeight: 1,
    thresholdWeight: 1,
    precommits: { currentWeight: 0, missing: [voter.address] },
  });
  expect(best.round).toBeGreaterThan(1);
});

test('babe_epochAuthorship lists the slots of our keys', async () => {
  const start = (await api.query.babe.genesisSlot()).toNumber();
  const secondary = Array.from({ length: EPOCH_SLOTS }, (_, offset) => start + offset);
  const expected = { [devPair('//Alice').address]: { primary: [], secondary, secondary_vrf: [] } };
  expect(await node.call('babe_epochAuthorship')).toEqual(expected);
  expect((await api.rpc.babe.epochAuthorship()).size).toBe(1);
});
