// Root's settings.
import { Perbill, Percent, U32 } from '../../../../primitives/arithmetic/index.ts';
import { AccountId, Balance } from '../../../../primitives/block/index.ts';
import {
  bool,
  type Codec,
  compactU32,
  named,
  u32,
  unit,
  variant,
  vec,
} from '../../../../primitives/scale/index.ts';
import { call, dispatchErrors, ensure, ensureRoot } from '../../../frame/index.ts';
import { setForcing } from '../eras.ts';
import { constants, errors, storage } from '../pallet.ts';
import type { Forcing } from '../types.ts';
import { switchRewards } from '../vivid.ts';
import { weights } from '../weights.ts';

const weight = weights.setConfig.base;

const configOp = <T>(value: Codec<T>) =>
  named('pallet_staking::pallet::pallet::ConfigOp', variant({ Noop: unit, Set: value, Remove: unit }), {
    T: value,
  });

function configure<T>(
  item: { put(value: T): void; kill(): void },
  op: { type: 'Noop' | 'Remove' } | { type: 'Set'; value: NoInfer<T> },
): void {
  if (op.type === 'Set') item.put(op.value);
  else if (op.type === 'Remove') item.kill();
}

function setSeats(count: number): void {
  ensure(count <= U32.max, dispatchErrors.Arithmetic.Overflow);
  ensure(count <= constants.maxValidatorSet, errors.TooManyValidators);
  storage.validatorCount.put(count);
}

const forcingCall = (index: number, mode: Forcing, docs: string) =>
  call({
    index,
    docs,
    weight,
    run(origin) {
      ensureRoot(origin);
      setForcing(mode);
    },
  });

export const settingCalls = {
  setValidatorCount: call({
    index: 9,
    docs: 'Root sets how many seats the coming elections fill.',
    args: { new: compactU32 },
    weight,
    run(origin, args) {
      ensureRoot(origin);
      setSeats(args.new);
    },
  }),
  increaseValidatorCount: call({
    index: 10,
    docs: 'Root adds this many seats.',
    args: { additional: compactU32 },
    weight,
    run(origin, { additional }) {
      ensureRoot(origin);
      setSeats(storage.validatorCount.get() + additional);
    },
  }),
  scaleValidatorCount: call({
    index: 11,
    docs: 'Root adds this percentage of the seats, rounded down.',
    args: { factor: Percent.codec },
    weight,
    run(origin, { factor }) {
      ensureRoot(origin);
      const seats = storage.validatorCount.get();
      setSeats(seats + Number(Percent.mulFloor(factor, BigInt(seats))));
    },
  }),
  forceNoEras: forcingCall(12, 'ForceNone', 'Root stops elections. An era already elected still begins.'),
  forceNewEra: forcingCall(13, 'ForceNew', 'Root calls one election as the next session begins.'),
  setInvulnerables: call({
    index: 14,
    docs: 'Root names the validators whose offences are ignored.',
    args: { invulnerables: vec(AccountId) },
    weight,
    run(origin, { invulnerables }) {
      ensureRoot(origin);
      ensure(invulnerables.length <= constants.maxInvulnerables, errors.BoundNotMet);
      storage.invulnerables.put(invulnerables);
    },
  }),
  forceNewEraAlways: forcingCall(16, 'ForceAlways', 'Root calls an election in every session from now on.'),
  setStakingConfigs: call({
    index: 22,
    docs: 'Root keeps, sets or removes each of these limits. Present stakers keep their roles.',
    args: {
      minNominatorBond: configOp(Balance),
      minValidatorBond: configOp(Balance),
      maxNominatorCount: configOp(u32),
      maxValidatorCount: configOp(u32),
      chillThreshold: configOp(Percent.codec),
      minCommission: configOp(Perbill.codec),
      maxStakedRewards: configOp(Percent.codec),
    },
    weight,
    run(origin, ops) {
      ensureRoot(origin);
      configure(storage.minNominatorBond, ops.minNominatorBond);
      configure(storage.minValidatorBond, ops.minValidatorBond);
      configure(storage.maxNominatorsCount, ops.maxNominatorCount);
      configure(storage.maxValidatorsCount, ops.maxValidatorCount);
      configure(storage.chillThreshold, ops.chillThreshold);
      configure(storage.minCommission, ops.minCommission);
      configure(storage.maxStakedRewards, ops.maxStakedRewards);
    },
  }),
  setMinCommission: call({
    index: 25,
    docs: 'Root sets the least commission. `force_apply_min_commission` brings a present validator up to it.',
    args: { new: Perbill.codec },
    weight,
    run(origin, args) {
      ensureRoot(origin);
      storage.minCommission.put(args.new);
    },
  }),
  setStakingActive: call({
    index: 42,
    docs: 'Root switches rewards, and with them the hold of vivid terms, on or off.',
    args: { active: bool },
    weight,
    run(origin, { active }) {
      ensureRoot(origin);
      switchRewards(active);
    },
  }),
};
