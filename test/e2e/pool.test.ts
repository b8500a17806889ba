// The pool as polkadot-js meets it. The node seals only when asked.
import { afterAll, afterEach, beforeAll, describe, expect, it, vi } from 'vitest';
import { QUICKLY, RpcClient, SMALL_HEAP, startLoam } from '../support/node.ts';
import { connectApi, devPair, LOAM } from '../support/polkadot-js.ts';

const POOL_LIMIT = 200;
const [alice, bob, charlie] = ['//Alice', '//Bob', '//Charlie'].map((suri) => devPair(suri));
let node, api, rpc, start;

beforeAll(async () => {
  const flags = ['--sealing', 'manual', '--finality-lag', '2', '--pool-limit', String(POOL_LIMIT)];
  node = await startLoam(['--dev', ...flags, '--tx-ban-seconds', '600'], { env: SMALL_HEAP });
  [api, rpc] = await Promise.all([connectApi(node.url), RpcClient.connect(node.url)]);
  await seal();
  start = await rpc.call('dev_snapshot');
});
afterEach(() => rpc.call('dev_revert', start));
afterAll(async () => {
  await api?.disconnect();
  await node?.stop();
});

const seal = (count = 1) => rpc.call('dev_newBlock', { count });
const pending = async () => (await api.rpc.author.pendingExtrinsics()).map((each) => each.hash.toHex());
const transfer = (amount = LOAM) => api.tx.balances.transferKeepAlive(charlie.address, amount);

/** Signs with no round trip, and for ever. */
function signed(signer, nonce, options = {}, tx = transfer()) {
  const { genesisHash, runtimeVersion } = api;
  return tx.sign(signer, { nonce, genesisHash, blockHash: genesisHash, runtimeVersion, ...options });
}

const chainOf = (signer, first, length) =>
  Array.from({ length }, (_, index) => signed(signer, first + index).toHex());

async function watch(tx) {
  const statuses = [];
  await api.rpc.author.submitAndWatchExtrinsic(tx, (status) => statuses.push(status));
  const reaches = (...types) =>
    vi.waitFor(() => expect(statuses.map(({ type }) => type)).toEqual(types), 20_000);
  return { statuses, reaches };
}

async function blockHolds(hash) {
  const { block } = await api.rpc.chain.getBlock(hash);
  return Array.from(block.extrinsics)
    .filter(({ isSigned }) => isSigned)
    .map((each) => each.hash.toHex());
}

const hashes = (...transactions) => transactions.map((each) => each.hash.toHex());

describe('statuses', () => {
  it('run from future to finalized, through a re-org', async () => {
    const second = await watch(signed(alice, 1));
    await second.reaches('Future');
    expect(await pending()).toEqual([]);
    await signed(alice, 0).send();
    await second.reaches('Future', 'Ready');
    const first = await seal();
    await rpc.call('dev_reorg', { depth: 1 });
    const again = await seal();
    await second.reaches('Future', 'Ready', 'InBlock', 'Retracted', 'Ready', 'InBlock');
    await seal(2);
    await second.reaches('Future', 'Ready', 'InBlock', 'Retracted', 'Ready', 'InBlock', 'Finalized');
    const blocks = second.statuses.slice(2).map(({ value }) => value.toHex());
    expect(blocks).toEqual([first, first, '0x', again, again]);
  });

  it('end in invalid when an earlier transaction spends the fee', async () => {
    await signed(bob, 0, {}, api.tx.balances.transferAll(charlie.address, true)).send();
    const late = await watch(signed(bob, 1));
    expect(await blockHolds(await seal())).toHaveLength(1);
    await late.reaches('Ready', 'Invalid');
    expect(await pending()).toEqual([]);
  });

  it('end in invalid when a waiting transaction outlives its era', async () => {
    const waiting = await watch(await transfer().signAsync(alice, { nonce: 5, era: 8 }));
    await seal(10);
    await waiting.reaches('Future', 'Invalid');
  });

  it('reach a block even if the call fails', async () => {
    const tooMuch = await watch(signed(alice, 0, {}, transfer(10n ** 9n * LOAM)));
    await seal(3);
    await tooMuch.reaches('Ready', 'InBlock', 'Finalized');
  });
});

describe('order and replacement', () => {
  it('puts a higher tip first, but never before its own earlier nonce', async () => {
    const sent = [signed(alice, 0), signed(alice, 1, { tip: 9n * LOAM }), signed(bob, 0, { tip: LOAM })];
    for (const each of sent) await each.send();
    expect((await api.rpc.system.accountNextIndex(alice.address)).toNumber()).toBe(2);
    expect(await blockHolds(await seal())).toEqual(hashes(sent[2], sent[0], sent[1]));
  });

  it('replaces a transaction only for a higher tip', QUICKLY, async () => {
    const [old, better] = [signed(alice, 0), signed(alice, 0, { tip: LOAM })];
    const watched = await watch(old);
    await expect(old.send()).rejects.toThrow(/^1013/);
    await expect(signed(alice, 0).send()).rejects.toThrow(/^1014: Priority is too low: \((\d+) vs \1\)/);
    await better.send();
    await watched.reaches('Ready', 'Usurped');
    expect(watched.statuses[1].asUsurped.toHex()).toBe(better.hash.toHex());
    expect(await blockHolds(await seal())).toEqual(hashes(better));
    await expect(old.send()).rejects.toThrow(/^1010.*outdated/);
  });

  it('removes a transaction with its successors, and bans them', async () => {
    const sent = [signed(alice, 0), signed(alice, 1), signed(bob, 0)];
    for (const each of sent) await each.send();
    expect(await rpc.call('author_removeExtrinsic', [{ hash: sent[0].hash.toHex() }])).toEqual(
      hashes(sent[0], sent[1]),
    );
    expect(await pending()).toEqual(hashes(sent[2]));
    await expect(sent[0].send()).rejects.toThrow(/^1012/);
  });
});

describe('refusals', () => {
  it('accepts the same bytes once their sender is funded, and logs the figures before', async () => {
    const newcomer = devPair('//Newcomer');
    const fund = async (nonce, amount) => {
      await signed(alice, nonce, {}, api.tx.balances.transferKeepAlive(newcomer.address, amount)).send();
      await seal();
    };
    const tx = signed(newcomer, 0);
    const { partialFee } = await api.call.transactionPaymentApi.queryInfo(tx.toU8a(), tx.encodedLength);
    await expect(tx.send()).rejects.toThrow(/^1010.*Inability to pay some fees/);
    await fund(0, api.consts.balances.existentialDeposit);
    await expect(tx.send()).rejects.toThrow(/^1010.*Inability to pay some fees/);
    await vi.waitFor(
      () => expect(node.stderr).toMatch(new RegExp(`${newcomer.address}.*${partialFee}`)),
      20_000,
    );
    await fund(1, 10n * LOAM);
    await tx.send();
    expect(await blockHolds(await seal())).toEqual(hashes(tx));
  });

  it('finds each forgery in a burst, in any scheme, and admits the rest', async () => {
    const signers = [alice, devPair('//Ed', 'ed25519'), devPair('//Ec', 'ecdsa')];
    const funds = signers
      .slice(1)
      .map(({ address }) => [[address], { providers: 1, data: { free: String(100n * LOAM) } }]);
    await rpc.call('dev_setStorage', { System: { Account: funds } });
    const elsewhere = { genesisHash: `0x${'00'.repeat(32)}` };
    // Several rounds, so that the later ones find a worker up.
    for (let round = 0; round < 4; round++) {
      const burst = [];
      for (const signer of signers) {
        for (let nonce = 12 * round; nonce < 12 * round + 12; nonce++) {
          if (nonce % 4 === 0) burst.push({ hex: signed(signer, nonce, elsewhere).toHex(), forged: true });
          burst.push({ hex: signed(signer, nonce).toHex(), forged: false });
        }
      }
      const answers = await Promise.allSettled(
        burst.map(({ hex }) => rpc.call('author_submitExtrinsic', hex)),
      );
      expect(answers.map(({ reason }) => reason?.data)).toEqual(
        burst.map(({ forged }) => (forged ? 'Transaction has a bad signature' : undefined)),
      );
      expect(await blockHolds(await seal())).toHaveLength(36);
    }
  });

  it('keeps to its limit, and makes room only for a higher tip', QUICKLY, async () => {
    const filling = Array.from({ length: POOL_LIMIT - 1 }, (_, nonce) => signed(alice, nonce).toHex());
    await Promise.all(filling.map((hex) => rpc.call('author_submitExtrinsic', hex)));
    const last = await watch(signed(alice, POOL_LIMIT - 1));
    await expect(signed(bob, 0).send()).rejects.toThrow(/^1016.*--pool-limit/);
    await signed(bob, 0, { tip: LOAM }).send();
    await last.reaches('Ready', 'Dropped');
    expect(await rpc.call('author_pendingExtrinsics')).toHaveLength(POOL_LIMIT);
  });

  it('keeps to its limit when a full chain is left waiting, and another fills the pool', async () => {
    const setNonce = (nonce) =>
      rpc.call('dev_setStorage', {
        System: { Account: [[[alice.address], { nonce, providers: 1, data: { free: String(LOAM) } }]] },
      });
    const dropped = [];
    const fill = (signer, first) =>
      Promise.all(
        chainOf(signer, first, POOL_LIMIT).map((hex) =>
          rpc.subscribe('author_submitAndWatchExtrinsic', [hex], (status) => {
            if (status === 'dropped') dropped.push(signer.address);
          }),
        ),
      );
    await setNonce(1);
    await fill(alice, 1);
    await setNonce(0);
    await fill(bob, 0);
    expect(await rpc.call('author_pendingExtrinsics')).toHaveLength(POOL_LIMIT);
    expect(dropped).toEqual(Array(0.9 * POOL_LIMIT).fill(alice.address));
  });

  it('gets a whole chain back from a snapshot, though its first came last', async () => {
    const [, ...rest] = chainOf(alice, 0, 50);
    const first = signed(alice, 0, { tip: LOAM }).toHex();
    for (const hex of [signed(alice, 0).toHex(), ...rest, first])
      await rpc.call('author_submitExtrinsic', hex);
    const snapshot = await rpc.call('dev_snapshot');
    await seal();
    await rpc.call('dev_revert', snapshot);
    expect(await rpc.call('author_pendingExtrinsics')).toEqual([first, ...rest]);
  });

  it('leaves for the next block what does not fit in this one', async () => {
    const remark = () => api.tx.system.remark(`0x${'ab'.repeat(2_100_000)}`);
    const sent = [signed(alice, 0, {}, remark()), signed(bob, 0, {}, remark()), signed(charlie, 0)];
    for (const each of sent) await rpc.call('author_submitExtrinsic', each.toHex());
    const nonces = async () => {
      const accounts = await api.query.system.account.multi(
        [alice, bob, charlie].map(({ address }) => address),
      );
      return accounts.map(({ nonce }) => nonce.toNumber());
    };
    await seal();
    expect(await nonces()).toEqual([1, 0, 1]);
    await seal();
    expect(await nonces()).toEqual([1, 1, 1]);
  });

  it('takes no inherent as a transaction', async () => {
    for (const inherent of [api.tx.timestamp.set(1), api.tx.devControls.setStorage([], [['0x01', '0x02']])]) {
      await expect(api.rpc.author.submitExtrinsic(inherent)).rejects.toThrow(/^1010.*mandatory/);
    }
  });
});
