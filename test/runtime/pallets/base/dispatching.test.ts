import { createKeyDerived } from '@polkadot/util-crypto';
import { describe, expect, it } from 'vitest';
import { dispatchInfo, NONE, ROOT, signed } from '../../../../runtime/frame/index.ts';
import { Balances, currency, Sudo, System, Utility } from '../../../../runtime/pallets/index.ts';
import { alice, baseChain, bob, id, LOAM, nobody } from './chain.ts';

const { batch, batchAll, forceBatch, asDerivative, dispatchAs, dispatchAsFallible, ifElse, withWeight } =
  Utility.calls;
const pay = (to = nobody) => Balances.calls.transferKeepAlive({ dest: id(to), value: LOAM });
const rootOnly = Balances.calls.forceSetBalance({ who: id(nobody), newFree: 5n * LOAM });
const received = () => currency.freeBalance(nobody) / LOAM;
const BAD_ORIGIN = { ok: false, error: { type: 'BadOrigin' } };

describe('Utility', () => {
  it.each([
    ['batch', undefined, 1n, ['ItemCompleted', 'BatchInterrupted']],
    ['batchAll', 'BadOrigin', 0n, []],
    [
      'forceBatch',
      undefined,
      2n,
      ['ItemCompleted', 'ItemFailed', 'ItemCompleted', 'BatchCompletedWithErrors'],
    ],
  ])('%s meets a call that fails', (kind, error, payments, events) => {
    const chain = baseChain();
    const outcome = chain.tryCall(bob, Utility.calls[kind]({ calls: [pay(), rootOnly, pay()] }));
    expect([outcome, received(), chain.names(Utility)]).toEqual([error, payments, events]);
    chain.call(ROOT, Utility.calls[kind]({ calls: [rootOnly] }));
    expect([received(), chain.names(Utility)]).toEqual([5n, ['ItemCompleted', 'BatchCompleted']]);
    expect(chain.tryCall(NONE, Utility.calls[kind]({ calls: [] }))).toBe('BadOrigin');
  });

  it('refuses a batch_all within another, and a batch that is too long', () => {
    const chain = baseChain();
    expect(chain.tryCall(bob, batchAll({ calls: [batchAll({ calls: [] })] }))).toBe('System.CallFiltered');
    expect(chain.tryCall(bob, forceBatch({ calls: Array(10_923).fill(batch({ calls: [] })) }))).toBe(
      'Utility.TooManyCalls',
    );
  });

  it('runs calls nested 256 deep, and decodes no deeper', () => {
    const chain = baseChain();
    const nested = (depth) => (depth === 1 ? pay() : batch({ calls: [nested(depth - 1)] }));
    chain.call(bob, nested(256));
    expect(received()).toBe(1n);
    expect(() => chain.call(bob, nested(257))).toThrow('nested more than 256 deep');
  });

  it('stops weighing a batch that no block could hold', () => {
    baseChain();
    const block = System.constants.blockWeights.maxBlock.refTime;
    const heavy = Sudo.calls.sudoUncheckedWeight({ call: pay(), weight: { refTime: block, proofSize: 0n } });
    expect(dispatchInfo(batch({ calls: Array(100).fill(heavy) })).weight / block).toBe(4n);
  });

  it('is operational only if every call is', () => {
    baseChain();
    const operational = System.calls.setHeapPages({ pages: 1n });
    expect(
      [[operational], [operational, pay()]].map((calls) => dispatchInfo(batch({ calls })).class),
    ).toEqual(['Operational', 'Normal']);
  });

  it('acts as the derived account that polkadot-js works out', () => {
    const chain = baseChain();
    const derived = createKeyDerived(bob, 513);
    expect(chain.tryCall(bob, asDerivative({ index: 513, call: pay() }))).toBe('Token.FundsUnavailable');
    chain.call(
      bob,
      batch({ calls: [pay(derived), pay(derived), asDerivative({ index: 513, call: pay() })] }),
    );
    expect([received(), currency.freeBalance(derived)]).toEqual([1n, LOAM]);
  });

  it('lets Root alone take another origin', () => {
    const chain = baseChain();
    const asBob = (call) => dispatchAs({ asOrigin: signed(bob), call });
    expect(chain.tryCall(alice, asBob(pay()))).toBe('BadOrigin');
    for (const call of [pay(), rootOnly]) chain.call(ROOT, asBob(call));
    expect([received(), chain.events(Utility)[1].fields.result]).toEqual([1n, BAD_ORIGIN]);
  });

  it("passes a call's failure on to Root, under another origin or with another weight", () => {
    const chain = baseChain();
    const asBob = (call) => dispatchAsFallible({ asOrigin: signed(bob), call });
    const light = (call) => withWeight({ call, weight: { refTime: 7n, proofSize: 0n } });
    const calls = [light(rootOnly), asBob(pay())];
    expect(calls.map((call) => chain.tryCall(alice, call))).toEqual(['BadOrigin', 'BadOrigin']);
    expect([light(pay()), asBob(rootOnly)].map((call) => chain.tryCall(ROOT, call))).toEqual([
      'BadOrigin',
      'BadOrigin',
    ]);
    const [{ weight }] = calls.map((call) => chain.call(ROOT, call));
    expect([received(), weight, chain.names(Utility)]).toEqual([6n, 7n, ['DispatchedAs']]);
  });

  it('runs a fallback only after a failure, and charges only for what ran', () => {
    const chain = baseChain();
    const weightOf = (...calls) => dispatchInfo(batch({ calls })).weight;
    const tooMuch = Balances.calls.transferKeepAlive({ dest: id(nobody), value: 2000n * LOAM });
    expect(chain.call(bob, ifElse({ main: pay(), fallback: pay() })).weight).toBe(weightOf(pay()));
    expect([received(), chain.names(Utility)]).toEqual([1n, ['IfElseMainSuccess']]);

    const undone = batchAll({ calls: [pay(), rootOnly] });
    expect(chain.call(bob, ifElse({ main: undone, fallback: pay() })).weight).toBe(weightOf(undone, pay()));
    expect([received(), chain.takeEvents(Utility)]).toMatchObject([
      2n,
      [{ name: 'IfElseFallbackCalled', fields: { mainError: BAD_ORIGIN.error } }],
    ]);
    expect(chain.tryCall(bob, ifElse({ main: rootOnly, fallback: tooMuch }))).toBe('Token.FundsUnavailable');
    expect(chain.tryCall(NONE, ifElse({ main: batch({ calls: [] }), fallback: pay() }))).toBe('BadOrigin');
    const hidden = ifElse({ main: batchAll({ calls: [] }), fallback: batchAll({ calls: [] }) });
    expect(chain.tryCall(bob, batchAll({ calls: [hidden] }))).toBe('System.CallFiltered');
  });
});

describe('Sudo', () => {
  const { sudo, sudoAs, sudoUncheckedWeight, setKey, removeKey } = Sudo.calls;

  it('runs calls as Root or as anyone, for free, and reports their results', () => {
    const chain = baseChain();
    const light = sudoUncheckedWeight({ call: rootOnly, weight: { refTime: 1n, proofSize: 0n } });
    for (const call of [sudo({ call: pay() }), light, sudoAs({ who: id(bob), call: pay() })]) {
      expect(chain.dispatch(bob, call)).toMatchObject({
        failure: { name: 'Sudo.RequireSudo' },
        paysFee: true,
      });
      expect(chain.call(alice, call).paysFee).toBe(false);
    }
    expect(chain.events(Sudo).map(({ name, fields }) => [name, fields.sudoResult.ok])).toEqual([
      ['Sudid', false],
      ['Sudid', true],
      ['SudoAsDone', true],
    ]);
    expect([received(), dispatchInfo(light).weight]).toEqual([6n, 1n]);
  });

  it('hands its key on, and gives it up', () => {
    const chain = baseChain();
    chain.call(alice, setKey({ new: id(bob) }));
    expect(chain.events(Sudo)[0].fields).toEqual({ old: alice, new: bob });
    expect([alice, bob, bob].map((who) => chain.tryCall(who, removeKey()))).toEqual([
      'Sudo.RequireSudo',
      undefined,
      'Sudo.RequireSudo',
    ]);
  });
});
