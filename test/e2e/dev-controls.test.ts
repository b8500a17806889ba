// Each dev control, called as a Chopsticks or manual-seal script calls it.
import fc from 'fast-check';
import { describe, expect, it, vi } from 'vitest';
import { MAX_WAITING_CONTROLS } from '../../node/service/dev/driver.ts';
import { MAX_SNAPSHOTS } from '../../node/service/dev/history.ts';
import { alice, bob, GENESIS_TIME, LAG, SLOT, stashes, useDevNode } from '../support/dev-node.ts';
import { fuzz } from '../support/fuzz.ts';
import { RpcClient, startLoam } from '../support/node.ts';
import { devPair, LOAM } from '../support/polkadot-js.ts';
import { watch } from '../support/rpc.ts';

const { node, api, rpc, start, numberOf, best, finalized, now, seal, free, transfer } = await useDevNode();

const asRoot = (tx) => rpc.call('dev_dispatch', { origin: 'root', call: tx.method.toHex() });
const points = async (era) => (await api.query.staking.erasRewardPoints(era)).individual.toJSON();
const authorOf = async (number) =>
  (await api.derive.chain.getHeader(await rpc.call('chain_getBlockHash', number))).author.toString();

describe('dev_newBlock', () => {
  it('seals one, a count, or up to a number, and always at least one', async () => {
    const steps = [[], [{ count: 2 }], [{ to: 8, count: 1 }], [{ to: 2 }], [{ count: 0 }]];
    const reached = [];
    for (const params of steps) reached.push(await numberOf(await rpc.call('dev_newBlock', ...params)));
    expect(reached).toEqual([1, 3, 8, 9, 10]);
    expect(await finalized()).toBe(10 - LAG);
  });

  it('seals the transactions given, and leaves the pool for later', async () => {
    await (await transfer({ nonce: 1 })).send();
    await rpc.call('dev_newBlock', { transactions: [(await transfer({ nonce: 0 })).toHex()] });
    expect(await free(bob.address)).toBe(1_000_001n * LOAM);
    await seal();
    expect(await free(bob.address)).toBe(1_000_002n * LOAM);
  });

  it('leaves RPC answering while it runs, and ends when its caller leaves', async () => {
    const caller = await RpcClient.connect(node.url);
    caller.call('dev_newBlock', { count: 1e9 }).catch(() => {});
    await vi.waitFor(async () => expect(await best()).toBeGreaterThan(20), 20_000);

    const waiting = Array.from({ length: MAX_WAITING_CONTROLS }, () =>
      rpc.call('dev_setBlockBuildMode', 'Manual'),
    );
    await expect(Promise.race(waiting)).rejects.toThrow(`the limit is ${MAX_WAITING_CONTROLS}`);
    caller.close();
    await Promise.allSettled(waiting);
    await node.waitFor(/its caller has left/);
  });
});

describe('dev_advance', () => {
  it('stops at the first block of the session or era', async () => {
    expect(await rpc.call('dev_advance', { sessions: 1 })).toMatchObject({ number: 11, era: 0, session: 1 });
    const reached = await rpc.call('dev_advance', { eras: 2 });
    expect(reached).toEqual({ hash: await rpc.call('chain_getBlockHash'), number: 61, era: 2, session: 6 });
    expect((await api.query.staking.activeEra()).unwrap().start.unwrap().toNumber()).toBe(
      GENESIS_TIME + 60 * SLOT,
    );
  });

  it('gives the same pot when sparse, from fewer blocks and with points for all', async () => {
    const pot = async () => (await api.query.staking.erasValidatorReward(1)).unwrap().toBigInt();
    await rpc.call('dev_advance', { eras: 2 });
    const densePot = await pot();
    await rpc.call('dev_revert', start);
    const { number, ...position } = await rpc.call('dev_advance', { eras: 2, sparse: true });
    expect(position).toMatchObject({ era: 2, session: 6 });
    expect(number).toBeLessThanOrEqual(2 * (3 * 2 + 4) + 1);
    expect(await pot()).toBe(densePot);
    expect(Object.keys(await points(1)).sort()).toEqual(stashes.toSorted());
  });

  it('names the cause when no era can start', async () => {
    await asRoot(api.tx.staking.forceNoEras());
    await expect(rpc.call('dev_advance', { eras: 1 })).rejects.toThrow(/ForceNone/);
    expect(await best()).toBe(1);
    await rpc.call('dev_setStorage', { Staking: { ForceEra: 'NotForcing', MinimumValidatorCount: 5 } });
    await expect(rpc.call('dev_advance', { eras: 1 })).rejects.toThrow(/the election in block #21 failed/);
  });

  it('counts eras that are forced', async () => {
    await asRoot(api.tx.staking.forceNewEraAlways());
    expect(await rpc.call('dev_advance', { eras: 3 })).toMatchObject({ era: 3, session: 4 });
  });
});

describe('dev_timeTravel', () => {
  it('moves to the very millisecond, and the chain goes on from there', async () => {
    const time = Date.parse('2031-06-01T00:00:02.900Z');
    expect(await rpc.call('dev_timeTravel', '2031-06-01T00:00:02.900Z')).toBe(time);
    expect(await now()).toBe(time);
    await seal(2);
    expect(await now()).toBe(Date.parse('2031-06-01T00:00:06Z'));
    await expect(rpc.call('dev_timeTravel', time)).rejects.toThrow(/date must be after .*2031-06-01/);
  });
});

describe('dev_setStorage', () => {
  it('sets and removes raw keys', async () => {
    const hash = await rpc.call('dev_setStorage', [
      ['0x1234', '0xabcd'],
      ['0x1235', '0x'],
    ]);
    await rpc.call('dev_setStorage', [['0x1234', null]], hash);
    const read = (key, at) => rpc.call('state_getStorage', key, at);
    expect([await read('0x1234', hash), await read('0x1234'), await read('0x1235')]).toEqual([
      '0xabcd',
      null,
      '0x',
    ]);
  });

  it('follows the metadata for values, maps, double maps and whole prefixes', async () => {
    await rpc.call('dev_setStorage', {
      System: { Account: [[[bob.address], { nonce: 7, providers: 1, data: { free: String(2n ** 100n) } }]] },
      staking: {
        $removePrefix: ['Nominators'],
        minimumValidatorCount: 0,
        MinCommission: '0x01000000',
        ErasValidatorPrefs: [[[9, bob.address], { commission: 5, blocked: true }]],
      },
      Sudo: { Key: null },
    });
    const { system, staking, sudo } = api.query;
    expect([await free(bob.address), (await system.account(bob.address)).nonce.toNumber()]).toEqual([
      2n ** 100n,
      7,
    ]);
    expect(await staking.nominators.keys()).toEqual([]);
    expect(await rpc.call('state_getStorage', staking.minimumValidatorCount.key())).toBe('0x00000000');
    expect((await staking.minCommission()).toNumber()).toBe(1);
    expect((await staking.erasValidatorPrefs(9, bob.address)).toJSON()).toEqual({
      commission: 5,
      blocked: true,
    });
    expect((await sudo.key()).isNone).toBe(true);
  });

  it.each([
    ['session', 'disabledValidators', '0xff', /Session.DisabledValidators does not decode/],
    ['babe', 'epochIndex', '0x0000000001000000', /Block 11 is refused/],
  ])('can be undone when an edit of %s.%s stops the chain', async (pallet, item, value, cause) => {
    const before = await seal();
    const edited = await rpc.call('dev_setStorage', [[api.query[pallet][item].key(), value]]);
    await expect(rpc.call('dev_advance', { sessions: 1 })).rejects.toThrow(cause);
    await rpc.call('dev_setHead', edited);
    expect(await rpc.call('dev_setHead', -1)).toBe(before);
    expect(await rpc.call('dev_advance', { sessions: 1 })).toMatchObject({ number: 11 });
  });

  it('reads fields in any spelling, inside tuples, options and variants', async () => {
    await rpc.call('dev_setStorage', {
      Proxy: { Proxies: [[[bob.address], [[{ delegate: alice.address, proxytype: 'Staking' }], 5]]] },
      Staking: {
        ActiveEra: { INDEX: 3, start: 7 },
        Payee: [
          [[bob.address], { account: alice.address }],
          [[alice.address], { Stash: null }],
        ],
      },
    });
    const { proxy, staking } = api.query;
    expect((await proxy.proxies(bob.address)).toJSON()).toEqual([
      [{ delegate: alice.address, proxyType: 'Staking', delay: 0 }],
      5,
    ]);
    expect((await staking.activeEra()).toJSON()).toEqual({ index: 3, start: 7 });
    expect((await staking.payee(bob.address)).toJSON()).toEqual({ account: alice.address });
    expect((await staking.payee(alice.address)).toJSON()).toEqual({ stash: null });
  });

  it('goes on from a later Timestamp.Now', async () => {
    await seal();
    await rpc.call('dev_setStorage', { Timestamp: { Now: GENESIS_TIME + 1000 * SLOT } });
    await seal(2);
    expect(await now()).toBe(GENESIS_TIME + 1001 * SLOT);
  });

  it('makes a waiting transaction ready by its new nonce', async () => {
    await (await transfer({ nonce: 4 })).send();
    const account = { nonce: 4, providers: 1, data: { free: String(10n * LOAM) } };
    await rpc.call('dev_setStorage', { System: { Account: [[[alice.address], account]] } });
    expect(await rpc.call('author_pendingExtrinsics')).toHaveLength(1);
  });
});

describe('dev_dispatch', () => {
  it('runs a call as any account, for no fee and no nonce', async () => {
    const call = api.tx.balances.transferKeepAlive(bob.address, LOAM).method.toHex();
    const outcome = await rpc.call('dev_dispatch', { origin: alice.address, call });
    expect(outcome).toEqual({ hash: await rpc.call('chain_getBlockHash'), success: true });
    expect([await free(alice.address), await free(bob.address)]).toEqual([
      999_999n * LOAM,
      1_000_001n * LOAM,
    ]);
    expect(await rpc.call('system_accountNextIndex', alice.address)).toBe(0);
  });

  it('names the error of a call that fails', async () => {
    const errorOf = async (tx) =>
      (await rpc.call('dev_dispatch', { origin: '//Bob', call: tx.method.toHex() })).error;
    expect(await errorOf(api.tx.staking.chill())).toBe('Staking.NotController');
    expect(await errorOf(api.tx.staking.forceNewEra())).toBe('BadOrigin');
    expect(await errorOf(api.tx.devControls.setStorage([], [['0x01', '0x02']]))).toBe('BadOrigin');
  });
});

describe('dev_offend', () => {
  it.each(stashes)(
    'disables %s, whoever was to author, and slashes it after the delay',
    async (validator) => {
      await rpc.call('dev_offend', { validator, perbill: 100_000_000 });
      const { number } = await rpc.call('dev_advance', { sessions: 1 });
      for (let at = 2; at < number; at++) expect(await authorOf(at)).not.toBe(validator);
      await rpc.call('dev_advance', { eras: 3, sparse: true });
      expect((await api.query.staking.ledger(validator)).unwrap().active.toBigInt()).toBe(90_000n * LOAM);
    },
  );
});

describe('dev_setOffline', () => {
  it('costs a validator its points until it is back', async () => {
    await rpc.call('dev_setOffline', { validator: '//Bob//stash', offline: true });
    await rpc.call('dev_advance', { eras: 2 });
    expect(Object.keys(await points(1)).sort()).toEqual(stashes.toSpliced(1, 1).sort());
    await rpc.call('dev_setOffline', { validator: stashes[1], offline: false });
    await rpc.call('dev_advance', { eras: 1, sparse: true });
    expect(await points(2)).toHaveProperty(stashes[1]);
  });

  it('says so when nobody is left to author', async () => {
    await seal();
    for (const validator of stashes) await rpc.call('dev_setOffline', { validator, offline: true });
    await expect(rpc.call('dev_advance', { sessions: 1 })).rejects.toThrow(/Nobody can author/);
  });
});

it('authors for a new validator whose keys it made, and skips one whose keys it lacks', async () => {
  const strangers = `0x${Buffer.concat([bob.publicKey.toReversed(), alice.publicKey]).toString('hex')}`;
  const joiners = [
    ['//Eve', await rpc.call('author_rotateKeysWithOwner', devPair('//Eve').address)],
    ['//Ferdie', { keys: strangers, proof: '0x' }],
  ];
  await asRoot(api.tx.staking.setValidatorCount(6));
  for (const [origin, { keys, proof }] of joiners) {
    const { staking, session, utility } = api.tx;
    const join = utility.batchAll([
      staking.bond(1000n * LOAM, 'Staked'),
      session.setKeys(keys, proof),
      staking.validate({}),
    ]);
    expect(await rpc.call('dev_dispatch', { origin, call: join.method.toHex() })).toMatchObject({
      success: true,
    });
  }
  await rpc.call('dev_advance', { eras: 2, sparse: true });
  expect(await api.query.session.validators()).toHaveLength(6);
  expect(Object.keys(await points(1)).sort()).toEqual([...stashes, devPair('//Eve').address].sort());
});

describe('going back', () => {
  it('restores chain, finality, pool and clock from a snapshot, again and again, and forwards too', async () => {
    const head = await seal(5);
    const waiting = await transfer();
    await waiting.send();
    const early = await rpc.call('dev_snapshot');
    const lateHead = (await rpc.call('dev_advance', { eras: 1 })).hash;
    const late = await rpc.call('dev_snapshot');
    for (let i = 0; i < 2; i++) {
      await (await transfer()).send();
      expect(await rpc.call('dev_revert', early)).toBe(head);
      expect([await best(), await finalized(), await rpc.call('chain_getBlockHash', 6)]).toEqual([
        5,
        5 - LAG,
        null,
      ]);
      expect(await rpc.call('author_pendingExtrinsics')).toEqual([waiting.toHex()]);
      await seal();
      expect([await now(), await free(bob.address)]).toEqual([GENESIS_TIME + 5 * SLOT, 1_000_001n * LOAM]);
    }
    expect(await rpc.call('dev_revert', late)).toBe(lateHead);
    expect([await best(), await finalized()]).toEqual([31, 31 - LAG]);
    expect(await rpc.call('dev_advance', { eras: 1 })).toMatchObject({ number: 61, era: 2 });
  });

  it('disturbs no block of the snapshot, though finality goes back', async () => {
    await seal(4);
    const statuses = await watch(rpc, 'author_submitAndWatchExtrinsic', (await transfer()).toHex());
    const holder = await seal();
    const snapshot = await rpc.call('dev_snapshot');
    await seal();
    const heads = await watch(rpc, 'chain_subscribeNewHeads');
    await rpc.call('dev_revert', snapshot);
    await rpc.call('chain_unsubscribeNewHeads', heads.id);
    await seal(LAG);
    expect(heads.all.map(({ number }) => Number(number))).toEqual([6, 5]);
    expect(statuses.all).toEqual(['ready', { inBlock: holder }, { finalized: holder }]);
  });

  it('goes on watching a transaction that the snapshot puts back in the pool', async () => {
    const statuses = await watch(rpc, 'author_submitAndWatchExtrinsic', (await transfer()).toHex());
    const snapshot = await rpc.call('dev_snapshot');
    const undone = await seal();
    await rpc.call('dev_revert', snapshot);
    const again = await seal();
    expect(statuses.all).toEqual([
      'ready',
      { inBlock: undone },
      { retracted: undone },
      'ready',
      { inBlock: again },
    ]);
  });

  it('forgets the snapshot that was used longest ago', async () => {
    const old = await rpc.call('dev_snapshot');
    await rpc.call('dev_revert', start);
    await Promise.all(Array.from({ length: MAX_SNAPSHOTS - 1 }, () => rpc.call('dev_snapshot')));
    await expect(rpc.call('dev_revert', old)).rejects.toThrow(`only the ${MAX_SNAPSHOTS} last used`);
  });

  it('sets the head by number, by distance and by hash', async () => {
    await (await transfer()).send();
    const tip = await seal(8);
    expect(await numberOf(await rpc.call('dev_setHead', -2))).toBe(6);
    expect(await numberOf(await rpc.call('dev_setHead', 0))).toBe(6);
    expect(await numberOf(await rpc.call('dev_setHead', 2))).toBe(2);
    const sibling = await seal();
    expect(await rpc.call('chain_getBlockHash')).toBe(sibling);
    expect(await numberOf(sibling)).toBe(3);
    expect(await rpc.call('dev_setHead', tip)).toBe(tip);
    await rpc.call('dev_setHead', -8);
    await seal();
    expect(await free(bob.address)).toBe(1_000_000n * LOAM);
  });

  it('keeps the time and the era through a re-org of sparse blocks', async () => {
    await rpc.call('dev_advance', { eras: 1, sparse: true });
    await rpc.call('dev_reorg', { depth: LAG });
    expect(await now()).toBe(GENESIS_TIME + 31 * SLOT);
    expect(await rpc.call('dev_advance', { eras: 0 })).toMatchObject({ era: 1, session: 3 });
  });

  it('re-organizes as deep as finality allows', async () => {
    const kept = await seal(2);
    await (await transfer()).send();
    const replaced = await seal();
    await seal(LAG - 1);
    await expect(rpc.call('dev_reorg', { depth: LAG + 1 })).rejects.toThrow(/--finality-lag 4/);
    expect(await numberOf(await rpc.call('dev_reorg', { depth: LAG }))).toBe(2 + LAG + 1);
    expect(await rpc.call('chain_getBlockHash', 2)).toBe(kept);
    expect(await rpc.call('chain_getBlockHash', 3)).not.toBe(replaced);
    expect(await free(bob.address)).toBe(1_000_000n * LOAM);
    expect(await rpc.call('author_pendingExtrinsics')).toHaveLength(1);
  });
});

describe('dev_setBlockBuildMode', () => {
  it.each(['Instant', 'Batch'])('seals what waits on a switch to %s', async (mode) => {
    await (await transfer()).send();
    await rpc.call('dev_setBlockBuildMode', mode);
    await vi.waitFor(async () => expect(await free(bob.address)).toBe(1_000_001n * LOAM), 20_000);
    await rpc.call('dev_setBlockBuildMode', 'Manual');
  });
});

describe('manual seal', () => {
  it('makes forks, and finalizes only as told', async () => {
    const create = async (...params) => (await api.rpc.engine.createBlock(...params)).blockHash.toHex();
    await expect(rpc.call('engine_createBlock', false, false)).rejects.toMatchObject({ code: 12000 });
    const base = await create(true, false);
    for (let i = 0; i < LAG + 1; i++) await create(true, false);
    const fork = await rpc.call('engine_createBlock', true, false, base);
    expect([fork.aux.is_new_best, await best(), await finalized()]).toEqual([false, LAG + 2, 0]);

    const loser = await rpc.call('chain_getBlockHash');
    expect((await api.rpc.engine.finalizeBlock(fork.hash)).isTrue).toBe(true);
    expect(await rpc.call('chain_getBlockHash')).toBe(fork.hash);
    await expect(rpc.call('engine_finalizeBlock', loser)).rejects.toThrow(/ruled out/);
    await expect(rpc.call('engine_createBlock', true, false, base)).rejects.toMatchObject({ code: 11000 });

    await (await transfer()).send();
    const last = await create(false, true);
    expect(await rpc.call('chain_getFinalizedHead')).toBe(last);
  });
});

describe('a bad argument', () => {
  const unknown = `0x${'11'.repeat(32)}`;
  const account = (value) => ({ System: { Account: [[[bob.address], value]] } });
  const proxies = (value) => ({ Proxy: { Proxies: [[[bob.address], value]] } });
  const ofBob = (item, value) => ({ Staking: { [item]: [[[bob.address], value]] } });
  const raw = (key, value) => [[[`0x${Buffer.from(key).toString('hex')}`, value]]];
  it.each([
    ['dev_newBlock', [{ count: -1 }], /count must be/],
    ['dev_newBlock', [{ cuont: 1 }], /no field "cuont"/],
    ['dev_newBlock', [{ transactions: ['0x0400'] }], /transactions\[0\]/],
    ['dev_newBlock', [{ unsafeBlockHeight: 1000 }], /unsafeBlockHeight/],
    ['dev_advance', [{}], /needs eras or sessions/],
    ['dev_advance', [{ eras: 1.5 }], /eras must be/],
    ['dev_timeTravel', ['soon'], /date must be/],
    ['dev_setStorage', [7], /values must be/],
    ['dev_setStorage', raw('key', '0x1'), /values\[0\]\[1\]/],
    ['dev_setStorage', raw(':code', '0x00'), /values .*:code/],
    ['dev_setStorage', raw(':code', null), /values .*:code/],
    ['dev_setStorage', raw(':child_storage:x', '0x00'), /values .*:child_storage:/],
    ['dev_setStorage', [{ Nothing: {} }], /"Nothing", which is no pallet/],
    ['dev_setStorage', [{ System: { Acount: [] } }], /values.System has "Acount"/],
    ['dev_setStorage', [{ System: { Account: [[[], {}]] } }], /Account\[0\]\[0\] has 0 keys/],
    ['dev_setStorage', [account({ data: { fre: 1 } })], /Account\[0\]\[1\].data has "fre"/],
    ['dev_setStorage', [account({ nonce: 'x' })], /Account\[0\]\[1\].nonce must be a whole number/],
    ['dev_setStorage', [{ Session: { CurrentIndex: '0x01' } }], /CurrentIndex/],
    ['dev_setStorage', [proxies([[{ proxyTyp: 'Staking' }], 0])], /\[1\]\[0\]\[0\] has "proxyTyp"/],
    ['dev_setStorage', [proxies([[], 0, 0])], /Proxies\[0\]\[1\] has 3 items/],
    ['dev_setStorage', [ofBob('Validators', { blocked: 'true' })], /blocked must be true or false/],
    ['dev_setStorage', [ofBob('Payee', { Stash: null, None: null })], /Payee.* must name one variant/],
    ['dev_setStorage', [{ Timestamp: { Now: String(2n ** 63n) } }], /Timestamp.Now must/],
    ['dev_setStorage', [[], unknown], /blockHash must be/],
    ['dev_dispatch', [{ origin: 'nobody', call: '0x000000' }], /origin must be/],
    ['dev_dispatch', [{ origin: 'root', call: '0xff00' }], /call .*pallet 255/],
    ['dev_offend', [{ validator: '//Bob', perbill: 1 }], /validator must be the stash of an active/],
    ['dev_offend', [{ validator: '//Bob//stash', perbill: 1e9 + 1 }], /perbill must be/],
    ['dev_setOffline', [{ validator: '//Bob', offline: true }], /validator must be a stash/],
    ['dev_setBlockBuildMode', ['Fast'], /mode must be/],
    ['dev_setHead', [99], /not found: 99/],
    ['dev_setHead', [unknown], /not found: 0x11/],
    ['dev_revert', [1e6], /no snapshot with id 1000000/],
    ['dev_reorg', [{ depth: 0 }], /depth must be/],
    ['engine_createBlock', [true], /finalize is missing/],
    ['engine_createBlock', [true, true, unknown], /parentHash 0x11/],
    ['engine_finalizeBlock', [unknown], /hash 0x11/],
  ])('to %s %j is named, and changes nothing', async (method, params, message) => {
    await expect(rpc.call(method, ...params)).rejects.toThrow(message);
    expect(await best()).toBe(0);
  });
});

it('answers any JSON with a result or a refusal of its own', async () => {
  const value = fc.oneof(
    fc.jsonValue({ maxDepth: 3 }),
    fc.uint8Array().map((bytes) => `0x${Buffer.from(bytes).toString('hex')}`),
  );
  const entry = fc.tuple(fc.oneof(value, fc.constant([bob.address])), value);
  const request = fc.oneof(
    fc.tuple(
      fc.constantFrom('dev_setStorage', 'dev_timeTravel', 'dev_dispatch', 'dev_offend', 'dev_setOffline'),
      value,
    ),
    fc.tuple(fc.constant('dev_dispatch'), fc.record({ origin: fc.constant('//Bob'), call: value })),
    fc.tuple(
      fc.constant('dev_setStorage'),
      fc.record({ Proxy: fc.record({ Proxies: fc.array(entry, { maxLength: 2 }) }) }),
    ),
    fc.tuple(fc.constant('dev_setStorage'), fc.record({ Sudo: fc.record({ Key: value }) })),
  );
  const property = fc.asyncProperty(request, ([method, argument]) =>
    rpc.call(method, argument).then(
      () => true,
      ({ code }) => code === -32602,
    ),
  );
  await fc.assert(property, fuzz(11, 200));
  await seal();
});

it('refuses controls where unsafe methods are off', async () => {
  const guarded = await startLoam(['--dev', '--rpc-methods', 'safe']);
  const client = await RpcClient.connect(guarded.url);
  const controls = (await client.call('rpc_methods')).methods.filter((name) => /^(dev|engine)_/.test(name));
  expect(controls).toHaveLength(18);
  for (const name of controls) await expect(client.call(name)).rejects.toThrow(/unsafe/);
  await guarded.stop();
});
