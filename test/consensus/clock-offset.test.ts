import { expect, test } from 'vitest';
import { ClockOffsets } from '../../consensus/babe/clock-offset.ts';

const SLOT = 3000;
const DELAY = 400;

/** Each letter of `authors` makes one slot's block. `clocks` says how far ahead of ours an author's is. */
function after(authors, clocks, { extendsChain = true, offsets = new ClockOffsets(SLOT) } = {}) {
  [...authors].forEach((author, slot) => {
    offsets.saw(
      { author, slot: BigInt(slot), offset: DELAY - (clocks[author] ?? 0), extendsChain },
      slot * SLOT,
    );
  });
  return offsets;
}

const everyone = (ahead) => ({ a: ahead, b: ahead, c: ahead });
const verdict = (offsets, others = 3) => offsets.verdict(others, 10 * SLOT);

test('clocks within a slot, and blocks up to two slots late, raise nothing', () => {
  expect(verdict(after('abcabc', { a: SLOT, b: DELAY - 2 * SLOT }))).toBeUndefined();
});

test.each([120_000, -120_000])(
  'validators that are all %i ms ahead show that our clock is wrong',
  (ahead) => {
    expect(verdict(after('abcabc', everyone(ahead)))).toEqual({
      offset: DELAY - ahead,
      authors: 3,
      isCertain: true,
    });
  },
);

test('one validator is not believed, however many blocks it makes, unless it is the only other', () => {
  const offsets = after('aaaaaa', everyone(120_000));
  expect([3, 1].map((others) => verdict(offsets, others).isCertain)).toEqual([false, true]);
});

test('a minority is not believed', () => {
  expect(verdict(after('abcd', { a: 120_000, b: 120_000 }), 6)).toMatchObject({
    authors: 2,
    isCertain: false,
  });
});

test('old blocks that come in a burst, or that do not extend our chain, say nothing', () => {
  const burst = new ClockOffsets(SLOT);
  for (const [slot, author] of [...'abcabc'].entries())
    burst.saw({ author, slot: BigInt(slot), offset: 120_000 - slot * SLOT, extendsChain: true }, 0);
  expect(verdict(burst)).toBeUndefined();
  expect(verdict(after('abcabc', everyone(-120_000), { extendsChain: false }))).toBeUndefined();
});

test('a verdict ends with blocks that are on time, with silence, and when the clock is set', () => {
  const [righted, silent, set] = [1, 2, 3].map(() => after('abc', everyone(120_000)));
  set.forget();
  expect(verdict(after('abc', {}, { offsets: righted }))).toBeUndefined();
  expect([silent.verdict(3, 32 * SLOT)?.authors, silent.verdict(3, 35 * SLOT), verdict(set)]).toEqual([
    3,
    undefined,
    undefined,
  ]);
});
