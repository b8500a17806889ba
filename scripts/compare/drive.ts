// How each side is made to run a call, pass a session and hear of an offence.
//
// A call runs under its origin with no fee and no nonce: on Loam as the inherent of `dev_dispatch`, and on Asset
// Hub as a task of the scheduler. Loam holds each election and Asset Hub fixes each pot, and the other is given
// the outcome, since the two do these in ways of their own.
import { encodeExtrinsic } from '../../primitives/block/index.ts';
import { babePreDigestItem } from '../../primitives/consensus/babe.ts';
import { blake2_256 } from '../../primitives/hash.ts';
import { toHex } from '../../primitives/hex.ts';
import { u32 } from '../../primitives/scale/index.ts';
import { ANCHOR } from './accounts.ts';
import { SLOTS_PER_SESSION } from './genesis.ts';
import { Unsupported } from './schema.ts';
import type { Side } from './side.ts';
import { at, call, numberAt, opened, show, type Value } from './value.ts';

export interface Ran {
  /** `Ok`, or the name of the error. */
  readonly result: string;
  readonly events: readonly Value[];
}

export const ROOT = 'Root';
const MAX_INLINE_CALL_BYTES = 128;
const ERA_MS = 6n * 3_600_000n;
const ELECTED_ITEMS = ['ErasStakersOverview', 'ErasStakersPaged', 'ErasValidatorPrefs'];

const originOf = (from: string): Value => (from === ROOT ? ROOT : { Signed: from });
export const activeEra = (side: Side): bigint => numberAt(side.get('Staking.ActiveEra'), 'index');
export const currentEra = (side: Side): bigint => numberAt(side.get('Staking.CurrentEra'));

export function resultName(result: Value | undefined): string {
  const error = at(result, 'Err');
  return error === undefined ? 'Ok' : show(at(error, 'Module') ?? error);
}

function reportedBy(name: string, side: Side): Ran {
  const events = side.events();
  const report = events.map(opened).findLast((event) => event.name === name);
  if (!report) throw new Unsupported(`The call was not dispatched. The events were ${show(events)}`);
  return { result: resultName(at(report.args, 'result')), events };
}

export function dispatchOnLoam(loam: Side, block: bigint, from: string, sent: Value): Ran {
  loam.set('System.Number', [], block);
  loam.set('System.ExecutionPhase', [], { ApplyExtrinsic: 0n });
  for (const item of ['Events', 'EventCount', 'BlockWeight', 'AllExtrinsicsLen', 'ExtrinsicData'])
    loam.set(`System.${item}`, [], undefined);
  loam.setRaw(':extrinsic_index', u32.encode(0));
  const inherent = loam.schema.encodeCall(
    call('DevControls.dispatch', { as_origin: originOf(from), call: sent }),
  );
  loam.call('BlockBuilder_apply_extrinsic', encodeExtrinsic({ signed: undefined, call: inherent }));
  return reportedBy('DevControls.Dispatched', loam);
}

/** Its pallets count relay blocks or its own, so both get the one number. */
function beginOnWasm(wasm: Side, block: bigint): void {
  wasm.set('ParachainSystem.LastRelayChainBlockNumber', [], block);
  wasm.set('Scheduler.IncompleteSince', [], block);
  wasm.beginBlock(block);
}

export function dispatchOnWasm(wasm: Side, block: bigint, from: string, sent: Value): Ran {
  const encoded = wasm.schema.encodeCall(sent);
  let bounded: Value = { Inline: toHex(encoded) };
  if (encoded.length > MAX_INLINE_CALL_BYTES) {
    const [hash, len] = [toHex(blake2_256(encoded)), BigInt(encoded.length)];
    wasm.set('Preimage.PreimageFor', [[hash, len]], toHex(encoded));
    bounded = { Lookup: { hash, len } };
  }
  const origin = { system: originOf(from) };
  const task = { maybe_id: 'None', priority: 0n, call: bounded, maybe_periodic: 'None', origin };
  wasm.set('Scheduler.Agenda', [block], [{ Some: task }]);
  beginOnWasm(wasm, block);
  return reportedBy('Scheduler.Dispatched', wasm);
}

function handOverElection(loam: Side, wasm: Side): void {
  const era = currentEra(loam);
  wasm.set('Staking.CurrentEra', [], era);
  wasm.set('Staking.ErasTotalStake', [era], loam.get('Staking.ErasTotalStake', era));
  for (const name of ELECTED_ITEMS)
    for (const { item, key, value } of loam.entries(`Staking.${name}`, era)) wasm.set(item, key, value);
}

/** Asset Hub leaves an era that is past its history until someone calls `prune_era_step`. */
function pruneAsLoamHas(loam: Side, wasm: Side): void {
  const era = currentEra(loam) - numberAt(loam.schema.constant('Staking', 'HistoryDepth')) - 1n;
  if (era < 0n) return;
  for (const name of [...ELECTED_ITEMS, 'ClaimedRewards'])
    for (const { item, key } of wasm.entries(`Staking.${name}`, era)) wasm.set(item, key, undefined);
}

export function alignGenesis(loam: Side, wasm: Side): void {
  loam.beginBlock(1n, [babePreDigestItem(0, 1n)]);
  handOverElection(loam, wasm);
  // Its session keys are a consumer on Loam alone.
  wasm.set('System.Account', [ANCHOR], loam.get('System.Account', ANCHOR));
  // The first block of a runtime runs its migrations.
  beginOnWasm(wasm, 1n);
  loam.amendGenesis();
  wasm.amendGenesis();
}

/** Elects the next era, or begins it if it is elected. Gives each side's events. */
export function passSession(loam: Side, wasm: Side, block: bigint): [Value[], Value[]] {
  const ending = activeEra(loam);
  const session = numberAt(loam.get('Session.CurrentIndex')) + 1n;
  loam.beginBlock(block, [babePreDigestItem(0, 1n + session * SLOTS_PER_SESSION)]);
  const loamEvents = loam.events();
  if (activeEra(loam) === ending) {
    handOverElection(loam, wasm);
    pruneAsLoamHas(loam, wasm);
    return [loamEvents, []];
  }

  // Uneven, and now and then none.
  const individual = loam
    .entries('Staking.ErasValidatorPrefs', ending)
    .map(({ key }, index): [Value, bigint] => [key[1] ?? '', 20n * ((ending * 3n + BigInt(index) * 5n) % 7n)])
    .filter(([, points]) => points > 0n)
    .sort(([a], [b]) => (show(a) < show(b) ? -1 : 1));
  const total = individual.reduce((sum, [, points]) => sum + points, 0n);
  loam.set('Staking.ErasRewardPoints', [ending], { total, individual });

  wasm.set('StakingRcClient.LastSessionReportEndingIndex', [], session - 2n);
  const report = {
    end_index: session - 1n,
    validator_points: individual,
    activation_timestamp: { Some: [(ending + 1n) * ERA_MS, ending + 1n] },
    leftover: false,
  };
  const ran = dispatchOnWasm(wasm, block, ROOT, call('StakingRcClient.relay_session_report', { report }));
  if (activeEra(wasm) !== ending + 1n) throw new Unsupported(`The era did not begin: ${show(ran.events)}`);
  loam.set('Staking.ErasValidatorReward', [ending], wasm.get('Staking.ErasValidatorReward', ending));
  // It applies one page of a slash in each block.
  const later = wasm.entries('Staking.UnappliedSlashes', ending + 1n).flatMap(() => {
    beginOnWasm(wasm, block);
    return wasm.events();
  });
  return [loamEvents, [...ran.events, ...later]];
}

export interface Offence {
  readonly validator: string;
  readonly era: bigint;
  readonly fraction: bigint;
}

export function offend(loam: Side, wasm: Side, block: bigint, { validator, era, fraction }: Offence): void {
  const args = { validator_stash: validator, era, slash_fraction: fraction };
  if (dispatchOnLoam(loam, block, ROOT, call('Staking.manual_slash', args)).result !== 'Ok') return;
  const offence = { offender: validator, reporters: [], slash_fraction: fraction };
  const offences = [[loam.get('Staking.ErasStartSessionIndex', era) ?? 0n, offence]];
  dispatchOnWasm(wasm, block, ROOT, call('StakingRcClient.relay_new_offence_paged', { offences }));
  // It works out one page in each block.
  while (wasm.get('Staking.OffenceQueueEras') ?? wasm.get('Staking.ProcessingOffence'))
    beginOnWasm(wasm, block);
}
