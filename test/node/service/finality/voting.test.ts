import { describe, expect, test, vi } from 'vitest';
import { GossipMessage } from '../../../../consensus/grandpa/messages.ts';
import { MAX_UNSENT_MESSAGES } from '../../../../node/service/finality/grandpa.ts';
import { grandpaMethods, MAX_PROOF_HEADERS } from '../../../../node/service/finality/grandpa-rpc.ts';
import { slotOf } from '../../../../node/service/import/babe.ts';
import { session } from '../../../../node/service/well-known.ts';
import { grandpaLogs } from '../../../../primitives/consensus/index.ts';
import { pairFromSuri } from '../../../../primitives/crypto/index.ts';
import { justification, neighbor, target, vote } from '../../../consensus/support.ts';
import { openNode, SURIS, VOTERS } from '../voting-chain.ts';

const PATIENT = { timeout: 60_000, interval: 10 };
const until = (condition) => vi.waitUntil(condition, PATIENT);
const votesSent = ({ sent }) => sent.filter(({ type }) => type === 'Vote').map(({ value }) => value.ballot);
const metric = ({ consensus }, wanted) => consensus.metrics.find(({ name }) => name === wanted).read();

function connect(node) {
  node.listener.onOpen('peer', 'authority');
  node.hear(neighbor(1n));
}

/** Holds back `flushed()` until it is settled by hand. */
function stallDisk({ chain }) {
  const disk = {};
  const stalled = new Promise((resolve, reject) => Object.assign(disk, { resolve, reject }));
  vi.spyOn(chain, 'flushed').mockReturnValue(stalled);
  return disk;
}

describe('a vote', () => {
  const hasPrevoted = (node) => metric(node, 'substrate_finality_grandpa_prevotes_total') === 1;

  test('is sent only once it is synced to disk, and again, unchanged, after a restart', async () => {
    const node = await openNode({ suris: ['//Alice'] });
    const writes = vi.spyOn(node.chain, 'putAux');
    const disk = stallDisk(node);
    const block = node.author();
    connect(node);
    await until(() => hasPrevoted(node));
    expect(writes).toHaveBeenCalledWith([['grandpa/voter', expect.anything()]], { sync: true });
    expect(node.sent).toEqual([]);
    disk.resolve();
    await until(() => votesSent(node).length > 0);
    expect(votesSent(node)[0]).toMatchObject({ stage: 'prevote', target: target(block) });
    vi.restoreAllMocks();
    await node.stop();

    const again = await openNode({ suris: ['//Alice'], basePath: node.basePath });
    again.author();
    connect(again);
    // The second copy comes from a stuck round, long after the time to prevote.
    await until(() => votesSent(again).length > 1);
    expect(votesSent(again).slice(0, 2)).toEqual([votesSent(node)[0], votesSent(node)[0]]);
  });

  test('is never sent if the write fails, and the node is told to stop', async () => {
    const node = await openNode({ suris: ['//Alice'] });
    const disk = stallDisk(node);
    connect(node);
    await until(() => hasPrevoted(node));
    disk.reject(new Error('The disk is full'));
    await until(() => node.failures.length > 0);
    expect([node.failures[0].message, node.sent]).toEqual(['The disk is full', []]);
    vi.restoreAllMocks();
  });
});

test('messages pile up only so far behind a stalled disk', async () => {
  const node = await openNode();
  stallDisk(node);
  for (let opened = 0; opened < MAX_UNSENT_MESSAGES + 11; opened++) node.listener.onOpen('peer', 'full');
  expect(metric(node, 'loam_grandpa_unsent_messages_total')).toBe(10);
  vi.restoreAllMocks();
});

test('garbage gets its sender dropped, and voting goes on', async () => {
  const node = await openNode({ suris: SURIS });
  connect(node);
  node.listener.onMessage('peer', GossipMessage.encode(neighbor(2n)).slice(1));
  expect(node.dropped).toEqual(['a malformed GRANDPA message']);
  node.author();
  await until(() => node.chain.finalized.number === 1);
});

test('a damaged record of votes stops the start, and says what is damaged', async () => {
  const node = await openNode();
  node.chain.putAux([['grandpa/voter', Uint8Array.of(1)]]);
  await node.stop();
  await expect(openNode({ basePath: node.basePath })).rejects.toThrow(
    'The stored record grandpa/voter is damaged',
  );
});

describe('an equivocation is reported, and the runtime disables the validator', () => {
  const set = ['staking.sessionsPerEra=1'];
  const stashOf = (suri) => pairFromSuri('sr25519', `${suri}//stash`).publicKey;

  async function offenders(node) {
    await until(() => node.log.some((line) => line.includes('a report waits')));
    const state = node.chain.state(node.author().hash);
    return session.disabled(state).map((index) => session.validators(state)[index]);
  }

  test('in BABE', async () => {
    const node = await openNode({ slotMs: 3000 });
    const slot = node.babe.slotAt() - 20n;
    const parent = node.author({ slot });
    const [first, second] = [node.author({ parent }), node.author({ parent })];
    expect([first.number, slotOf(second.header)]).toEqual([2, slotOf(first.header)]);
    const { index } = node.babe.authorFor(parent, slotOf(first.header));
    expect(await offenders(node)).toEqual([session.validators(node.chain.state(parent.hash))[index]]);
    expect(metric(node, 'loam_consensus_equivocations_total')).toContainEqual([{ engine: 'babe' }, 1]);
  });

  test('in GRANDPA', async () => {
    const node = await openNode();
    for (const block of node.authorMany(2)) node.hear(vote(VOTERS[1], 'prevote', block));
    expect(await offenders(node)).toEqual([stashOf('//Bob')]);
  });

  test('in a GRANDPA set that the runtime has already left', async () => {
    const node = await openNode({ set });
    const blocks = node.authorMany(10);
    expect(blocks.some(({ header }) => grandpaLogs(header.digest).length > 0)).toBe(true);
    for (const block of blocks.slice(0, 2)) node.hear(vote(VOTERS[2], 'precommit', block));
    await until(() => node.log.some((line) => line.includes('a report waits')));
    const { hash } = node.author();
    expect(node.chain.body(hash)).toHaveLength(2);
    expect(new TextDecoder().decode(node.chain.state(hash).get(EVENTS_KEY))).toContain('grandpa:equivoca');
  });

  test("but not by the offender's own node, which warns its operator", async () => {
    const node = await openNode({ suris: ['//Bob'] });
    for (const block of node.authorMany(2)) node.hear(vote(VOTERS[1], 'prevote', block));
    expect(node.log.join()).toContain('Is it running on a second node?');
    expect(node.pool.counts.submitted).toBe(0);
  });
});

const EVENTS_KEY = Buffer.from('26aa394eea5630e07c48ae0c9558cef780d41e5e16056765bc8461851072c9d7', 'hex');

test('a finality proof that would need too many headers is refused', async () => {
  const { chain } = await openNode();
  const last = { hash: chain.genesis.hash, number: MAX_PROOF_HEADERS + 2 };
  const long = {
    finalized: last,
    hashAt: () => last.hash,
    header: () => chain.genesis.header,
    justifications: () => [],
  };
  const finality = { newest: { justification: justification(last, VOTERS) }, events: { on() {} } };
  const { grandpa_proveFinality } = grandpaMethods(long, finality);
  await expect(grandpa_proveFinality.run([1])).rejects.toThrow(`limit of ${MAX_PROOF_HEADERS} headers`);
});
