import { blake2AsU8a } from '@polkadot/util-crypto';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { epochAt, genesisPosition, locate, slotAuthor } from '../../consensus/babe/epochs.ts';
import { EquivocationWatch, REMEMBERED_SLOTS } from '../../consensus/babe/equivocation.ts';
import { BabeError, verifyHeader } from '../../consensus/babe/verify.ts';
import { Header } from '../../primitives/block/index.ts';
import { concatBytes } from '../../primitives/bytes.ts';
import {
  babeLogItem,
  babePreDigestItem,
  babeSealItem,
  checkBabeEquivocation,
  plainSlotsConfig,
} from '../../primitives/consensus/index.ts';
import { pairFromSuri, sr25519Verify } from '../../primitives/crypto/index.ts';
import { blake2_256 } from '../../primitives/hash.ts';
import { toHex } from '../../primitives/hex.ts';
import * as scale from '../../primitives/scale/index.ts';
import { blockInfo } from '../../scripts/simulation/memory-chain.ts';
import { authoritiesOf, codeOf, FUZZ, ZERO } from './support.ts';

const LENGTH = 10n;
const pairs = ['//Alice', '//Bob', '//Charlie'].map((suri) => pairFromSuri('sr25519', suri));
const sealTools = { hash: blake2_256, verify: sr25519Verify };
const rules = { epochLength: LENGTH, currentSlot: 1000n, sealTools };

const data = (byte) => ({ authorities: authoritiesOf(pairs), randomness: new Uint8Array(32).fill(byte) });
const announce = (byte) => babeLogItem({ type: 'NextEpochData', value: data(byte) });
const configure = (value) => babeLogItem({ type: 'NextConfigData', value: { type: 'V1', value } });
const raw = (type, bytes) => ({ type, value: { engine: 'BABE', data: Uint8Array.from(bytes) } });
const withDigest = (digest, number = 1) => ({
  parentHash: ZERO,
  number,
  stateRoot: ZERO,
  extrinsicsRoot: ZERO,
  digest,
});

function seal(header, pair) {
  return {
    ...header,
    digest: [...header.digest, babeSealItem(pair.sign(blake2_256(Header.encode(header))))],
  };
}

function authored(parent, slot, logs = [], { shift = 0, signerShift = shift } = {}) {
  const { index } = slotAuthor(epochAt(parent, slot, LENGTH), slot);
  const header = withDigest([babePreDigestItem((index + shift) % 3, slot), ...logs]);
  return seal(header, pairs[(index + signerShift) % 3]);
}

const genesis = genesisPosition(data(0));
const first = verifyHeader(authored(genesis, 103n, [announce(0)]), genesis, rules);

test('the author is the hash of the randomness and the slot, big-endian, modulo the count', () => {
  const arbitraries = [
    fc.uint8Array({ minLength: 32, maxLength: 32 }),
    fc.bigInt(0n, 2n ** 64n - 1n),
    fc.integer({ min: 1, max: 1500 }),
  ];
  fc.assert(
    fc.property(...arbitraries, (randomness, slot, count) => {
      const hash = BigInt(toHex(blake2AsU8a(concatBytes(randomness, scale.u64.encode(slot)))));
      const authorities = Array.from({ length: count }, () => [ZERO, 1n]);
      expect(slotAuthor({ authorities, randomness }, slot).index).toBe(Number(hash % BigInt(count)));
    }),
    { seed: 1, numRuns: 100 },
  );
  expect(slotAuthor({ authorities: [], randomness: ZERO }, 1n)).toBeUndefined();
});

describe('epochs', () => {
  test('block 1 opens epoch 0 at its own slot', () => {
    expect(first.epoch).toEqual({ ...data(0), index: 0n, startSlot: 103n, duration: LENGTH });
    expect(epochAt(first, 112n, LENGTH).index).toBe(0n);
    expect(epochAt(first, 113n, LENGTH)).toMatchObject({ index: 1n, startSlot: 113n });
  });

  test('after downtime, what was announced last serves the epoch that the slot falls in', () => {
    const second = verifyHeader(authored(first, 115n, [announce(7)]), first, rules);
    const late = verifyHeader(authored(second, 168n, [announce(8)]), second, rules);
    expect(late.epoch).toEqual({ ...data(7), index: 6n, startSlot: 163n, duration: LENGTH });
    expect(epochAt(late, 173n, LENGTH)).toMatchObject({ ...data(8), index: 7n });
  });

  test('a position found from the headers is the one reached by verifying them', () => {
    const gaps = fc.array(fc.oneof({ weight: 5, arbitrary: fc.bigInt(1n, 3n) }, fc.bigInt(1n, 45n)), {
      minLength: 1,
      maxLength: 50,
    });
    fc.assert(
      fc.property(gaps, (steps) => {
        const headers = [undefined];
        let position = genesis;
        for (const step of steps) {
          const slot = position.slot + step;
          const epoch = epochAt(position, slot, LENGTH);
          const logs = epoch === position.epoch ? [] : [announce(headers.length - 1)];
          const claim = babePreDigestItem(slotAuthor(epoch, slot).index, slot);
          const header = withDigest([claim, ...logs, babeSealItem(new Uint8Array(64))], headers.length);
          headers.push(header);
          position = verifyHeader(header, position, { epochLength: LENGTH });
          expect(locate(header, LENGTH, (number) => headers[number])).toEqual(position);
        }
      }),
      { seed: 2, numRuns: 40 },
    );
  });
});

describe('a header', () => {
  const good = authored(first, 104n);
  const [claim, sealItem] = good.digest;
  const vrf = (kind) => raw('PreRuntime', [kind, ...claim.value.data.slice(1), ...new Uint8Array(96)]);

  test.each([
    ['as its author made it', good, 'ok'],
    ['with no pre-digest', withDigest([sealItem]), 'BadPreDigest'],
    ['with two pre-digests', withDigest([claim, claim, sealItem]), 'BadPreDigest'],
    [
      'with a byte after its pre-digest',
      withDigest([raw('PreRuntime', [...claim.value.data, 0]), sealItem]),
      'BadPreDigest',
    ],
    ['with no seal', withDigest([claim]), 'NoSeal'],
    ['whose seal is not last', withDigest([sealItem, claim]), 'NoSeal'],
    ['with a short seal', withDigest([claim, raw('Seal', [1, 2])]), 'NoSeal'],
    ['with a primary claim', withDigest([vrf(1), sealItem]), 'VrfClaim'],
    ['with a secondary VRF claim', withDigest([vrf(3), sealItem]), 'VrfClaim'],
    ["in its parent's slot", authored(first, 103n), 'SlotNotAfterParent'],
    ['one slot ahead of the clock', authored(first, 1001n, [announce(1)]), 'ok'],
    ['two slots ahead of the clock', authored(first, 1002n, [announce(1)]), 'FutureSlot'],
    ['forged for a slot to come', authored(first, 1002n, [announce(1)], { signerShift: 1 }), 'BadSeal'],
    ["in another authority's slot", authored(first, 104n, [], { shift: 1 }), 'WrongAuthor'],
    ['sealed by another authority', authored(first, 104n, [], { signerShift: 1 }), 'BadSeal'],
    ['changed after sealing', { ...good, stateRoot: new Uint8Array(32).fill(1) }, 'BadSeal'],
    ['that announces within an epoch', authored(first, 104n, [announce(1)]), 'BadAnnouncement'],
    ['that opens an epoch in silence', authored(first, 113n), 'BadAnnouncement'],
    ['that announces twice', authored(first, 113n, [announce(1), announce(1)]), 'BadAnnouncement'],
    ['with a configuration alone', authored(first, 104n, [configure(plainSlotsConfig())]), 'BadAnnouncement'],
    [
      'with a configuration for the next epoch',
      authored(first, 113n, [announce(1), configure(plainSlotsConfig())]),
      'ok',
    ],
    [
      'that turns on primary slots',
      authored(first, 113n, [announce(1), configure({ ...plainSlotsConfig(), c: [1n, 4n] })]),
      'BadAnnouncement',
    ],
    [
      'that disables an authority',
      authored(first, 104n, [babeLogItem({ type: 'OnDisabled', value: 1 })]),
      'ok',
    ],
    ['with a malformed log', authored(first, 104n, [raw('Consensus', [9])]), 'BadAnnouncement'],
  ])('%s', (_, header, expected) => {
    expect(codeOf(() => verifyHeader(header, first, rules))).toBe(expected);
  });

  test('numbered 1 must announce the genesis data', () => {
    expect(codeOf(() => verifyHeader(authored(genesis, 5n, [announce(1)]), genesis, rules))).toBe(
      'BadAnnouncement',
    );
  });

  test('with any digest is verified or refused, and nothing else happens', () => {
    const opener = authored(first, 113n, [announce(1), configure(plainSlotsConfig())]);
    const noise = fc.tuple(
      fc.constantFrom('PreRuntime', 'Consensus', 'Seal'),
      fc.uint8Array({ maxLength: 120 }),
    );
    const bent = fc
      .tuple(fc.constantFrom(...opener.digest), fc.nat(), fc.nat(255))
      .map(([item, at, byte]) => {
        return raw(item.type, item.value.data.with(at % item.value.data.length, byte));
      });
    const item = fc.oneof(
      noise.map(([type, bytes]) => raw(type, bytes)),
      bent,
      fc.constantFrom(...opener.digest),
    );
    fc.assert(
      fc.property(fc.array(item, { maxLength: 3 }), fc.boolean(), (items, isFramed) => {
        const digest = isFramed ? [opener.digest[0], ...items, sealItem] : items;
        try {
          expect(verifyHeader(withDigest(digest), first, { epochLength: LENGTH }).slot).toBeGreaterThan(
            first.slot,
          );
        } catch (error) {
          expect(error).toBeInstanceOf(BabeError);
        }
      }),
      FUZZ,
    );
  });
});

describe('equivocation', () => {
  const author = slotAuthor(first.epoch, 104n);
  const [one, other] = [blockInfo(authored(first, 104n)), blockInfo(authored(first, 104n))];

  test('two blocks of one slot make a proof, and one block seen twice does not', () => {
    const watch = new EquivocationWatch();
    expect(watch.observe(one, 104n, author, 104n)).toBeUndefined();
    expect(watch.observe(one, 104n, author, 104n)).toBeUndefined();
    expect(watch.observe(other, 104n, { ...author, index: author.index + 1 }, 104n)).toBeUndefined();
    expect(checkBabeEquivocation(watch.observe(other, 104n, author, 1104n), sealTools)).toBe(true);
  });

  test.each([
    ['one header twice', { secondHeader: one.header }],
    ['another slot', { slot: 105n }],
    ['another offender', { offender: pairs[(author.index + 1) % 3].publicKey }],
    ['a forged seal', { secondHeader: { ...other.header, number: 2 } }],
    ['two indices', { secondHeader: authored(first, 104n, [], { shift: 1, signerShift: 0 }) }],
  ])('a proof with %s does not hold', (_, change) => {
    const proof = { offender: author.key, slot: 104n, firstHeader: one.header, secondHeader: other.header };
    expect(checkBabeEquivocation({ ...proof, ...change }, sealTools)).toBe(false);
  });

  test('only recent slots are remembered', () => {
    const watch = new EquivocationWatch();
    for (let slot = 1n; slot <= 5000n; slot++) watch.observe(one, slot, author, slot);
    expect(watch.size).toBe(REMEMBERED_SLOTS + 1);
    expect(watch.observe(other, 3999n, author, 5000n)).toBeUndefined();
    expect(watch.observe(other, 4000n, author, 5000n)).toBeDefined();
  });
});
