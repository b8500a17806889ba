import { describe, expect, it } from 'vitest';
import { concatBytes, dispatchInfo, ROOT, scale, Weight } from '../../../../runtime/frame/index.ts';
import { Balances, currency, Sudo, System, Utility } from '../../../../runtime/pallets/index.ts';
import { alice, baseChain, bob, charlie, ED, id, LOAM, members, nobody } from './chain.ts';

const [aliceKey, bobKey] = members.map(({ babe }) => babe);
const pay = (value) => Balances.calls.transferKeepAlive({ dest: id(charlie), value });
const baseWeight = () => System.constants.blockWeights.perClass.normal.baseExtrinsic.refTime;
const feeFor = (extrinsic, weight) => baseWeight() + weight + BigInt(extrinsic.length) * 1_000_000n;
const paid = (chain) => chain.events().find(({ name }) => name === 'TransactionFeePaid').fields;
const lost = (who) => 1000n * LOAM - currency.freeBalance(who);

describe('a transaction', () => {
  it('burns its fee, and tips the author', () => {
    const chain = baseChain();
    const issued = currency.totalIssuance();
    const extrinsic = chain.sign(bobKey, pay(LOAM), 7n);
    const fee = feeFor(extrinsic, dispatchInfo(pay(LOAM)).weight);
    chain.submit(extrinsic);
    expect([lost(bob), lost(alice), issued - currency.totalIssuance()]).toEqual([LOAM + fee + 7n, -7n, fee]);
    expect(paid(chain)).toEqual({ who: bob, actualFee: fee + 7n, tip: 7n });
  });

  it('that fails pays, but not for the weight that it left unused', () => {
    const chain = baseChain();
    const batch = (...calls) => Utility.calls.batchAll({ calls });
    const extrinsic = chain.sign(bobKey, batch(pay(2000n * LOAM), pay(1n), pay(1n)));
    expect(chain.submit(extrinsic).failure.name).toBe('Token.FundsUnavailable');
    expect(lost(bob)).toBe(feeFor(extrinsic, dispatchInfo(batch(pay(1n))).weight));
    expect(paid(chain).actualFee).toBe(lost(bob));
  });

  it('whose fee is waived still pays its tip', () => {
    const chain = baseChain();
    chain.advance(1, 1);
    chain.submit(
      chain.sign(aliceKey, Sudo.calls.sudo({ call: System.calls.remark({ remark: nobody }) }), 5n),
    );
    expect([lost(alice), lost(bob), paid(chain).actualFee]).toEqual([5n, -5n, 5n]);
  });

  it('that deletes its sender is not refunded into a new account', () => {
    const chain = baseChain({ validators: 1 });
    const leave = Balances.calls.transferAll({ dest: id(charlie), keepAlive: false });
    chain.submit(
      chain.sign(bobKey, Utility.calls.batch({ calls: [leave, pay(1n), ...Array(50).fill(pay(1n))] })),
    );
    expect(System.storage.account.containsKey(bob)).toBe(false);
  });

  it('is refused unless the fee leaves the deposit and the locks whole', () => {
    const chain = baseChain();
    const extrinsic = chain.sign(bobKey, pay(0n));
    const fee = feeFor(extrinsic, dispatchInfo(pay(0n)).weight);
    const verdictWith = (newFree, lock) => {
      chain.call(ROOT, Balances.calls.forceSetBalance({ who: id(bob), newFree }));
      currency.setLock('testlock', bob, lock);
      return chain.validate(extrinsic).error?.value.type;
    };
    const verdicts = [
      verdictWith(ED + fee, 0n),
      verdictWith(ED + fee - 1n, 0n),
      verdictWith(LOAM, LOAM - fee),
      verdictWith(LOAM, LOAM - fee + 1n),
    ];
    expect(verdicts).toEqual([undefined, 'Payment', undefined, 'Payment']);
    expect(chain.host.logs.at(-1).message).toContain(
      `its fee is ${fee} and its tip 0, but the account has ${fee - 1n}`,
    );
  });

  it('ranks by its tip, and an operational one above that', () => {
    const chain = baseChain();
    const priority = (call, tip) => chain.validate(chain.sign(bobKey, call, tip)).value.priority;
    expect(priority(pay(1n), 9n)).toBe(10n * priority(pay(1n), 0n));
    expect(priority(System.calls.setHeapPages({ pages: 1n }), 0n)).toBeGreaterThan(priority(pay(1n), 1000n));
  });
});

it('the API quotes the fee that is charged, with the multiplier on the weight alone', () => {
  const chain = baseChain({
    genesis: { transactionPayment: { multiplier: 25n * 10n ** 17n, weightFee: 2, byteFee: 3 } },
  });
  const extrinsic = chain.sign(bobKey, pay(0n));
  const ask = (method, input) => chain.api(`TransactionPaymentApi_${method}`, input);
  const input = concatBytes(extrinsic, scale.u32.encode(extrinsic.length));
  const { weight } = dispatchInfo(pay(0n));
  const parts = [2n * baseWeight(), 3n * BigInt(extrinsic.length), 5n * weight];

  expect(
    scale.tuple(scale.option(scale.array(scale.u128, 3)), scale.u128).decode(ask('query_fee_details', input)),
  ).toEqual([parts, 0n]);
  chain.submit(extrinsic);
  expect(lost(bob)).toBe(parts[0] + parts[1] + parts[2]);
  expect(scale.tuple(Weight, scale.u8, scale.u128).decode(ask('query_info', input))).toEqual([
    { refTime: weight, proofSize: 0n },
    0,
    lost(bob),
  ]);
  expect(scale.u128.decode(ask('query_weight_to_fee', Weight.encode({ refTime: 21n, proofSize: 0n })))).toBe(
    42n,
  );
  expect(scale.u128.decode(ask('query_length_to_fee', scale.u32.encode(14)))).toBe(42n);
});
