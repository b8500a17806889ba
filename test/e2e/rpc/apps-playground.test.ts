// The playground in polkadot-js Apps: its figures against the chain's. The steps build on each other.
import { createKeyMulti } from '@polkadot/util-crypto';
import { beforeAll, describe, expect, test } from 'vitest';
import { LOAM, send } from '../../support/polkadot-js.ts';
import { LOAM_APPS_DIR, useApps } from './apps-driver.ts';
import { alice, bob, charlie, dave, eve, ferdie, useDevNode, VALIDATORS } from './dev-node.ts';

const SEATED = ['ALDER', 'BIRCH', 'CEDAR', 'DOGWOOD'];
const WAITING = ['HAZEL', 'JUNIPER', 'LINDEN'];
/** All of them, in any order. */
const listing = (names) => new RegExp(`^${names.map((name) => `(?=.*${name})`).join('')}`);

describe.skipIf(!LOAM_APPS_DIR)('polkadot-js Apps on the playground', { timeout: 300_000 }, () => {
  const node = useDevNode(['--chain', 'playground']);
  const apps = useApps(node);
  const { choose, dialog, eventually, field, named, picture, press, row, see, shows, sign } = apps;
  let page;
  let query;
  beforeAll(() => {
    page = apps.page();
    query = node.api.query;
  });

  const free = async (who) => (await query.system.account(who)).data.free.toBigInt();
  const fill = (label, text) => field(dialog(), label).getByRole('textbox').fill(text);
  const rowWith = (text) => page.locator('main tr:visible', { hasText: text }).first();
  const textOf = async (locator) => (await locator.innerText()).replace(/\s+/g, ' ');

  async function openTab(route, name, pattern) {
    await apps.visit(route ? `staking/${route}` : 'staking');
    await see(name, pattern);
  }

  /** With no new blocks, so that no era ends between a figure's reading and its check. */
  async function paused(steps) {
    await node.call('dev_setBlockBuildMode', 'Manual');
    await node.call('dev_newBlock');
    return steps().finally(() => node.call('dev_setBlockBuildMode', 'Instant'));
  }

  async function checkEveryTab(when) {
    const { index: era } = (await query.staking.activeEra()).unwrap();
    const pages = await query.staking.erasStakersPaged.entries(era);
    const active = new Set(pages.flatMap(([, page]) => page.unwrap().others.map(({ who }) => String(who))));
    const { counterForNominators, counterForValidators } = query.staking;
    const [nominators, validators] = [await counterForNominators(), await counterForValidators()];
    const counts = `validators 4 / 4 waiting ${validators - 4} active / nominators ${active.size} / ${nominators} `;
    await openTab('', `${when} overview`, new RegExp(counts));
    for (const [i, name] of SEATED.entries()) {
      const { nominatorCount } = (await query.staking.erasStakersOverview(era, VALIDATORS[i])).unwrap();
      await eventually(() => textOf(rowWith(name))).toContain(`(${nominatorCount})`);
    }
    await press(page, 'Waiting');
    await see(`${when} waiting`, listing(WAITING));
    await press(page, 'Active');

    await openTab('actions', `${when} accounts`, /ALDER.* commission 3\.00% Stop/);
    await openTab(
      'payout',
      `${when} validator payouts`,
      era > 0 ? listing(SEATED.slice(0, 2)) : /No pending payouts/,
    );
    await press(page, 'Own stashes');
    await see(`${when} payouts`, /payout\/stash/);

    await apps.visit('staking/pools');
    await press(page, 'All pools');
    await see(
      `${when} pools`,
      new RegExp(`pools ${await query.nominationPools.counterForBondedPools()} .*Meadow`),
    );
    for (const [key, pool] of await query.nominationPools.bondedPools.entries()) {
      const name = (await query.nominationPools.metadata(key.args[0])).toUtf8();
      await eventually(() => textOf(rowWith(name))).toContain(`Members (${pool.unwrap().memberCounter})`);
    }

    await openTab('targets', `${when} targets`, listing([...SEATED, ...WAITING]));
    await openTab(
      'bags',
      `${when} bags`,
      new RegExp(`total nodes ${await query.voterList.counterForListNodes()} .*ALDER`),
    );
    expect(await textOf(page.locator('main').first())).not.toMatch(/Rebag [1-9]/);
    await openTab('slashes', `${when} slashes`, /no unapplied\/pending slashes/);
    await openTab('query', `${when} query`, /validator to query/);
  }

  test('every staking tab loads on a new chain, with its counts and names', () =>
    paused(() => checkEveryTab('new')));

  test('a pool is created and joined', async () => {
    await apps.visit('staking/pools');
    await press(page, 'Add pool');
    await choose(field(dialog(), 'create pool from'), 'dave');
    await fill('initial value', '5000');
    await fill('description', 'Thicket');
    await press(dialog(), 'Create');
    await sign('utility.batch');
    await press(page, 'All pools');

    await press(rowWith('Thicket'), 'Join');
    await choose(field(dialog(), 'join pool from'), 'eve');
    await fill('initial value', '700');
    await press(dialog(), 'Join');
    await sign('nominationPools.join');
    const members = await query.nominationPools.poolMembers.multi([dave.address, eve.address]);
    expect(
      members.map((member) => member.unwrap()).map(({ poolId, points }) => [+poolId, points.toBigInt()]),
    ).toEqual([
      [3, 5000n * LOAM],
      [3, 700n * LOAM],
    ]);
    await see('joined', /Thicket Open 5,700\.0000 LOAM/);
    await apps.visit('staking/actions');
    await press(page, 'Pooled');
    await row('dave').locator('.ui--Popup button').click();
    await page.getByText('Set nominees').click();
    await dialog().getByText('Alder (Alice)').first().click();
    await press(dialog(), 'Nominate');
    await sign('nominationPools.nominate');
    await see('pooled', listing(['Thicket', 'DAVE 5,000.0000', 'EVE 700.0000']));
    await press(page, 'Stashed');
  });

  test('every staking tab loads some eras later', async () => {
    const { staking, utility } = node.api.tx;
    const stake = [staking.bond(900_000n * LOAM, 'Stash'), staking.nominate([VALIDATORS[2]])];
    await send(utility.batchAll(stake), charlie);
    await node.call('dev_advance', { eras: 4 });
    await node.call('dev_newBlock', { count: 12 });
    await page.reload();
    await paused(() => checkEveryTab('later'));
    await openTab(
      `query/${VALIDATORS[0]}`,
      'later validator',
      /era points.*rewards & slashes.*elected stake/,
    );
  });

  const bonded = async (stash) => (await query.staking.ledger(stash)).unwrap().active.toBigInt();
  // The fee is burned, so with Ferdie's balance left out the issuance changes by the payout alone.
  const issued = async () => (await query.balances.totalIssuance()).toBigInt() - (await free(ferdie.address));

  test.each([
    ["a nominator's payout", 'Own stashes', /^CHARLIE/i, 'CEDAR', () => free(charlie.address)],
    ["a validator's own payout", 'Own stashes', /BIRCH/i, 'BIRCH', () => bonded(VALIDATORS[1])],
    ["a validator's whole payout", 'Own validators', /ALDER/i, 'ALDER', issued],
  ])('%s is within a fiftieth of what Apps showed', async (name, view, staker, validator, balance) => {
    const before = await balance();
    const shown = await paused(async () => {
      // Payouts reads what is claimed only as it opens.
      await apps.visit('staking/actions');
      await shows(/commission 3\.00% Stop/);
      await apps.visit('staking/payout');
      await press(page, view);
      await see(
        name,
        new RegExp(`${view === 'Own stashes' ? 'payout/stash' : 'overall/validator'}.*${validator}`),
      );
      const [, amount] = /([\d.]+) LOAM/.exec(await textOf(rowWith(staker)));
      await press(page, 'Own stashes');
      await press(page.locator('main tr:visible', { hasText: validator }), 'Payout');
      await choose(field(dialog(), 'request payout from'), 'ferdie');
      await press(dialog(), 'Payout');
      return Number(amount);
    });
    await sign(/staking\.payoutStakers|utility\.forceBatch/);
    const paid = Number((await balance()) - before) / Number(LOAM);
    expect(Math.abs(shown / paid - 1)).toBeLessThan(0.02);
  });

  test('a multisig is made, and pays once two have approved', async () => {
    const shared = createKeyMulti([alice.address, bob.address, dave.address], 2);
    await send(node.api.tx.balances.transferKeepAlive(shared, 100n * LOAM), alice);
    await apps.visit('accounts');
    await press(page, 'Multisig');
    for (const name of ['alice', 'bob', 'dave']) await dialog().locator(named(name)).click();
    await fill(/^name$/, 'treasury');
    await press(dialog(), 'Create');

    const before = await free(ferdie.address);
    await row('treasury').getByText('send', { exact: true }).click();
    await choose(field(dialog(), 'send to address'), 'ferdie');
    await fill('amount', '12');
    await press(dialog(), 'Make Transfer');
    await choose(field(dialog(), 'multisig signatory'), 'alice');
    await picture('multisig signing');
    await sign('balances.transferKeepAlive');
    expect(await query.multisig.multisigs.keys(shared)).toHaveLength(1);

    await row('treasury').locator('.ui--Popup button').click();
    await page.getByText('Multisig approvals', { exact: true }).click();
    await choose(field(dialog(), /^signatory$/), 'bob');
    const payment = node.api.tx.balances.transferKeepAlive(ferdie.address, 12n * LOAM);
    await fill('call data for final approval', payment.method.toHex());
    await picture('multisig approval');
    await press(dialog(), 'Approve');
    await sign('multisig.asMulti');
    await eventually(() => free(ferdie.address)).toBe(before + 12n * LOAM);
    expect(await query.multisig.multisigs.keys(shared)).toHaveLength(0);
  });
});
