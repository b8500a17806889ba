// polkadot-js Apps in Chromium, driven as a new user would. The steps build on each other.
import { beforeAll, describe, expect, test } from 'vitest';
import { LOAM, send } from '../../support/polkadot-js.ts';
import { LOAM_APPS_DIR, useApps } from './apps-driver.ts';
import { alice, bob, charlie, dave, ferdie, useDevNode, VALIDATORS } from './dev-node.ts';

describe.skipIf(!LOAM_APPS_DIR)('polkadot-js Apps', { timeout: 300_000 }, () => {
  const node = useDevNode([]);
  const apps = useApps(node);
  const { choose, chooseItem, dialog, eventually, field, named, picture, press, row, see, shows, sign } =
    apps;
  let page;
  beforeAll(() => {
    page = apps.page();
  });

  const free = async ({ address }) => (await node.api.query.system.account(address)).data.free.toBigInt();

  test('Explorer shows blocks, their authors and finality', async () => {
    await apps.visit('explorer');
    await shows(/recent blocks/);
    await node.call('dev_newBlock', { count: 8 });
    await see(
      'explorer',
      /total issuance 13\.0000 MLOAM.* epoch 30s.* finalized ([1-9]\d*) best \1 .*_STASH/,
    );
    await apps.visit('explorer/query/1');
    await see('block', /timestamp\.set.*system\.ExtrinsicSuccess/);
    await apps.visit('explorer/forks');
    await node.call('dev_newBlock');
    await see('forks', /blocks [1-9]\d* forks 0/);
    await apps.visit('explorer/node');
    await see('node', /total peers 0 syncing no/);
  });

  test('a transfer', async () => {
    await apps.visit('accounts');
    await see('accounts', /total balance 8\.0000 MLOAM.* bonded 200,000\.0000 LOAM/);
    await row('alice').getByText('send', { exact: true }).click();
    await choose(field(dialog(), 'send to address'), 'ferdie');
    await field(dialog(), 'amount').getByRole('textbox').fill('1234');
    await press(dialog(), 'Make Transfer');
    await dialog()
      .getByText(/Fees of/)
      .waitFor();
    await picture('signing');
    await sign('balances.transferKeepAlive');
    expect(await free(ferdie)).toBe(1_001_234n * LOAM);
  });

  test('a proxy', async () => {
    await row('dave').locator('.ui--Popup button').click();
    await page.getByText('Add proxy').click();
    await press(dialog(), 'Add proxy');
    await choose(field(dialog(), 'proxy account'), 'bob');
    await choose(field(dialog(), 'type'), 'Staking');
    await picture('proxy');
    await press(dialog(), 'Submit');
    await sign(/proxy\.addProxy|utility\.batch/);
    const [proxies] = await node.api.query.proxy.proxies(dave.address);
    expect(proxies.toJSON()).toEqual([{ delegate: bob.address, proxyType: 'Staking', delay: 0 }]);
  });

  test('a bond and a nomination', async () => {
    await apps.visit('staking/actions');
    await press(page, 'Nominator');
    await choose(field(dialog(), 'stash account'), 'charlie');
    const amount = field(dialog(), 'value bonded').getByRole('textbox');
    // Apps fills in the whole balance once it has read it.
    await eventually(() => amount.inputValue()).toBe('999999.999');
    await amount.fill('20000');
    await press(dialog(), 'next');
    await dialog().locator(named('alice_stash')).click();
    await press(dialog(), 'Bond & Nominate');
    await sign('utility.batchAll');
    const { staking } = node.api.query;
    expect((await staking.ledger(charlie.address)).unwrap().active.toBigInt()).toBe(20_000n * LOAM);
    expect((await staking.nominators(charlie.address)).unwrap().targets.map(String)).toEqual([VALIDATORS[0]]);
  });

  test("the era's progress, the targets and the bags", async () => {
    await node.call('dev_advance', { eras: 3 });
    await node.call('dev_newBlock', { count: 12 });
    await page.reload();
    await see('stashes', /CHARLIE.* 20,000\.0000 LOAM Active nominations \(1\)/);
    await apps.visit('staking');
    await see(
      'staking',
      /validators 4 \/ 4 waiting 0 active \/ nominators 3 \/ 3 staked 4\.0%.* era 1min ?30s.* [1-9]\d%/,
    );
    await apps.visit('staking/targets');
    await see('targets', /total staked 520,000 LOAM.*ALICE_STASH/);
    await apps.visit('staking/bags');
    await see('bags', /total nodes 7/);
    await apps.visit(`staking/query/${VALIDATORS[0]}`);
    await see('validator', /era points.*rewards & slashes.*elected stake.*commission/);
  });

  test('a payout', async () => {
    const before = await free(charlie);
    await apps.visit('staking/payout');
    await see('payouts', /CHARLIE.*ALICE_STASH.*Payout/);
    await press(page.locator('tr:visible', { has: named('alice_stash') }), 'Payout');
    await choose(field(dialog(), 'request payout from'), 'ferdie');
    await press(dialog(), 'Payout');
    await sign(/staking\.payoutStakers|utility\.forceBatch/);
    expect(await free(charlie)).toBeGreaterThan(before);
  });

  test('a validator that sets a commission sees its own payouts', async () => {
    await apps.visit('staking/actions');
    await press(row('bob_stash'), 'Validate');
    await field(dialog(), 'reward commission percentage').getByRole('textbox').fill('5');
    await press(dialog(), 'Validate');
    await sign('staking.validate');
    await row('bob_stash').getByRole('button', { name: 'Stop' }).waitFor();
    await apps.visit('staking/payout');
    await see('own payouts', /overall\/validator.* BOB_STASH 0-\d+ [\d.]+ LOAM/);
  });

  test('a pending slash', async () => {
    await node.call('dev_offend', { validator: VALIDATORS[1], perbill: 100_000_000 });
    await apps.visit('staking/slashes');
    await see('slashes', /unapplied.*BOB_STASH.* 10,000\.0000 LOAM/);
  });

  test('a feed, submitted to from Extrinsics and read in Chain state', async () => {
    const oracles = [[alice.address, alice.address]];
    await send(
      node.api.tx.chainlinkFeed.createFeed(0, 10, [0, 10 ** 9], 1, 2, 'LOAM/USD', 0, oracles, null, null),
      alice,
    );
    await apps.visit('extrinsics');
    await choose(field(page, 'using the selected account'), 'alice');
    await chooseItem('chainlinkFeed', 'submit');
    await field(page, 'roundId:').getByRole('textbox').fill('1');
    await field(page, 'submission:').getByRole('textbox').fill('4217');
    await press(page, 'Submit Transaction');
    await sign('chainlinkFeed.submit');

    await apps.visit('chainstate');
    await chooseItem('chainlinkFeed', 'rounds');
    await page.locator('main .ui--Param input:visible').last().fill('1');
    await page.locator('.storage--actionrow-buttons button:visible').first().click();
    await see('feed', /answer: 4,217/);
  });

  test('Sudo', async () => {
    await apps.visit('sudo');
    await chooseItem('staking', 'setValidatorCount');
    await field(page, 'new:').getByRole('textbox').fill('7');
    await press(page, 'Submit Sudo');
    await sign('sudo.sudo');
    expect((await node.api.query.staking.validatorCount()).toNumber()).toBe(7);
  });
});
