// Proxies and multisigs, and the calls that they carry.
import { MULTISIGS, type Multisig, USERS } from '../accounts.ts';
import { at, call, type Fields, hashOf, listAt, numberAt, show, type Value } from '../value.ts';
import { type Dice, id, type Moves, type Sending } from './dice.ts';

const proxyType = (dice: Dice) =>
  dice.oneOf('Any', 'Any', 'NonTransfer', 'Staking', 'NominationPools', 'CancelProxy');
const delay = (dice: Dice) => dice.oneOf(0n, 0n, 0n, 2n, 40n);
const AMPLE_WEIGHT = { ref_time: 500_000_000_000n, proof_size: 4_000_000n };
const NO_WEIGHT = { ref_time: 0n, proof_size: 0n };

/** One entry of the lists in `Proxies` or `Announcements`, with the account that it is kept under. */
function listedIn(dice: Dice, item: string): [owner: string, entry: Value | undefined] {
  const all = dice.world
    .entries(item)
    .flatMap(({ key, value }) => listAt(value, 0).map((entry): [string, Value] => [show(key[0]), entry]));
  return (!dice.chance(0.04) && dice.random.pick(all)) || [dice.anyone(), undefined];
}

function proxyOf(dice: Dice) {
  const [real, entry] = listedIn(dice, 'Proxy.Proxies');
  return {
    real,
    delegate: show(at(entry, 'delegate') ?? dice.anyone()),
    proxy_type: at(entry, 'proxy_type') ?? proxyType(dice),
    delay: numberAt(entry, 'delay'),
  };
}

function announcement(dice: Dice) {
  const [delegate, entry] = listedIn(dice, 'Proxy.Announcements');
  const real = show(at(entry, 'real') ?? dice.anyone());
  return { delegate, real, announced: at(entry, 'call_hash', 'hashOf') ?? dice.inner(real) };
}

/** Takes up an open operation, or else begins one. */
function operation(dice: Dice, probability = 0.7) {
  const open = dice.chance(probability)
    ? dice.random.pick(dice.world.entries('Multisig.Multisigs'))
    : undefined;
  const multisig =
    MULTISIGS.find(({ account }) => account === open?.key[0]) ?? dice.random.pick(MULTISIGS.slice(1));
  const carried = at(open?.key[1], 'hashOf') ?? dice.inner(multisig?.account ?? '');
  const when = at(open?.value, 'when');
  const timepoint = when && !dice.chance(0.05) ? when : { height: 1n, index: 0n };
  const maybe_timepoint = dice.maybe(timepoint, when ? 0.97 : 0.03);
  return { multisig, carried, timepoint, maybe_timepoint, depositor: at(open?.value, 'depositor') };
}

function signedFor(dice: Dice, multisig: Multisig | undefined, args: Fields, by?: Value): Sending {
  const { signatories = [], threshold = 0n } = multisig ?? {};
  const from = by && dice.chance(0.8) ? show(by) : (dice.random.pick(signatories) ?? '');
  const others = signatories.filter((who) => who !== from);
  const other_signatories = dice.chance(0.05) ? dice.oneOf(others.toReversed(), signatories, []) : others;
  return [from, { threshold: dice.chance(0.02) ? 1n : threshold, other_signatories, ...args }];
}

function batch(dice: Dice): Sending {
  const from = dice.among(USERS);
  return [from, { calls: dice.some(2, () => dice.inner(from)) }];
}

export const delegationMoves: Moves = {
  'Proxy.add_proxy': [
    14,
    (d) => [d.among(USERS), { delegate: id(d.anyone()), proxy_type: proxyType(d), delay: delay(d) }],
  ],
  'Proxy.remove_proxy': [
    6,
    (d) => {
      const { real, delegate, ...rest } = proxyOf(d);
      return [real, { delegate: id(delegate), ...rest }];
    },
  ],
  'Proxy.remove_proxies': [2, (d) => [proxyOf(d).real]],
  'Proxy.poke_deposit': [1, (d) => [proxyOf(d).real]],
  // A pure account follows from its type's index, which is the same on both sides for these two.
  'Proxy.create_pure': [
    3,
    (d) => [
      d.among(USERS),
      { proxy_type: d.oneOf('Any', 'NonTransfer'), delay: delay(d), index: d.upTo(1n) },
    ],
  ],
  'Proxy.kill_pure': [
    3,
    (d) => {
      const { pure = d.anyone(), ...made }: Fields = d.random.pick(d.world.pures) ?? {};
      const args = {
        spawner: id(d.anyone()),
        proxy_type: 'Any',
        index: 0n,
        height: 1n,
        ext_index: 0n,
        ...made,
      };
      return [show(pure), d.chance(0.1) ? { ...args, index: 2n } : args];
    },
  ],
  'Proxy.proxy': [
    40,
    (d) => {
      const { real, delegate, proxy_type } = proxyOf(d);
      return [delegate, { real: id(real), force_proxy_type: d.maybe(proxy_type, 0.3), call: d.inner(real) }];
    },
  ],
  'Proxy.announce': [
    10,
    (d) => {
      const { real, delegate } = proxyOf(d);
      return [delegate, { real: id(real), call_hash: hashOf(d.inner(real)) }];
    },
  ],
  'Proxy.proxy_announced': [
    10,
    (d) => {
      const { delegate, real, announced } = announcement(d);
      return [
        d.anyone(),
        { delegate: id(delegate), real: id(real), force_proxy_type: 'None', call: announced },
      ];
    },
  ],
  'Proxy.remove_announcement': [
    2,
    (d) => {
      const { delegate, real, announced } = announcement(d);
      return [delegate, { real: id(real), call_hash: hashOf(announced) }];
    },
  ],
  'Proxy.reject_announcement': [
    2,
    (d) => {
      const { delegate, real, announced } = announcement(d);
      return [real, { delegate: id(delegate), call_hash: hashOf(announced) }];
    },
  ],
  'Multisig.as_multi_threshold_1': [
    6,
    (d) => signedFor(d, MULTISIGS[0], { call: d.inner(MULTISIGS[0]?.account ?? '') }),
  ],
  'Multisig.as_multi': [
    35,
    (d) => {
      const { multisig, carried, maybe_timepoint } = operation(d);
      const max_weight = d.chance(0.05) ? NO_WEIGHT : AMPLE_WEIGHT;
      return signedFor(d, multisig, { maybe_timepoint, call: carried, max_weight });
    },
  ],
  'Multisig.approve_as_multi': [
    12,
    (d) => {
      const { multisig, carried, maybe_timepoint } = operation(d);
      return signedFor(d, multisig, { maybe_timepoint, call_hash: hashOf(carried), max_weight: NO_WEIGHT });
    },
  ],
  'Multisig.cancel_as_multi': [
    4,
    (d) => {
      const { multisig, carried, timepoint, depositor } = operation(d, 0.95);
      return signedFor(d, multisig, { timepoint, call_hash: hashOf(carried) }, depositor);
    },
  ],
  'Multisig.poke_deposit': [
    1,
    (d) => {
      const { multisig, carried, depositor } = operation(d, 0.95);
      return signedFor(d, multisig, { call_hash: hashOf(carried) }, depositor);
    },
  ],
  'Utility.batch': [4, batch],
  'Utility.force_batch': [4, batch],
  // Only its last call is random: a later failure would wipe out the events by which a difference is known.
  'Utility.batch_all': [
    4,
    (d) => {
      const from = d.among(USERS);
      const first = call('Balances.transfer_keep_alive', { dest: id(d.among(USERS)), value: d.threshold() });
      return [from, { calls: [first, d.inner(from)] }];
    },
  ],
};
