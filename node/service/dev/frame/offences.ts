// dev_offend, as a call of Root: Staking's own slash, or on Asset Hub the report that its relay would send.
// Both succeed even where they slash nobody, so those cases are refused first. Import it lazily.
import { AccountId } from '../../../../primitives/block/index.ts';
import { bytesEqual, concatBytes } from '../../../../primitives/bytes.ts';
import { encodeAddress } from '../../../../primitives/crypto/index.ts';
import { twox_64 } from '../../../../primitives/hash.ts';
import * as scale from '../../../../primitives/scale/index.ts';
import type { StateReader } from '../../../chain/state/types.ts';
import { hasPallet, prefixOf, session, staking, storedValue } from '../../well-known.ts';
import { requireActive, sealEdit } from '../edits.ts';
import { controlError } from '../errors.ts';
import type { Sealer } from '../sealer.ts';
import { proposeCall } from './dispatch.ts';
import { refuseMovedStaking } from './eras.ts';
import { type Outline, outlineOf } from './outline.ts';
import { electedIn, isStakingWithRelay, RELAY_CLIENT, relaySession } from './relay-sessions.ts';

const { u32 } = scale;

const Offence = scale.struct({ offender: AccountId, reporters: scale.vec(AccountId), perbill: u32 });
const invulnerables = storedValue('Staking', 'Invulnerables', scale.vec(AccountId));
const SLASH_IN_ERA = prefixOf('Staking', 'ValidatorSlashInEra');

function slashInEra(state: StateReader, era: number, validator: Uint8Array): number | undefined {
  const key = u32.encode(era);
  const stored = state.get(concatBytes(SLASH_IN_ERA, twox_64(key), key, twox_64(validator), validator));
  return stored && u32.read(new scale.Reader(stored));
}

function relaysReport(outline: Outline, at: number, offender: Uint8Array, perbill: number) {
  const offence = { offender, reporters: [], perbill };
  const paged = outline.call(RELAY_CLIENT, 'relay_new_offence_paged');
  if (paged) return concatBytes(paged, scale.vec(scale.tuple(u32, Offence)).encode([[at, offence]]));
  const plain = outline.call(RELAY_CLIENT, 'relay_new_offence');
  return plain && concatBytes(plain, u32.encode(at), scale.vec(Offence).encode([offence]));
}

function manualSlash(outline: Outline, era: number, validator: Uint8Array, perbill: number) {
  const call = outline.call('Staking', 'manual_slash');
  return call && concatBytes(call, validator, u32.encode(era), u32.encode(perbill));
}

export function offend(sealer: Sealer, validator: Uint8Array, perbill: number): void {
  const { chain } = sealer.node;
  const state = chain.state(chain.best.hash);
  if (!hasPallet(state, 'Staking'))
    throw controlError('Nobody can be slashed: the runtime has no Staking pallet');
  refuseMovedStaking(state);
  const outline = outlineOf(chain.metadata(chain.best.hash));
  const era = staking.activeEra(state) ?? 0;
  const withRelay = isStakingWithRelay(state);
  const call = withRelay
    ? relaysReport(outline, relaySession(state), validator, perbill)
    : manualSlash(outline, era, validator, perbill);
  if (!call) {
    const needed = withRelay ? `${RELAY_CLIENT}.relay_new_offence_paged` : 'Staking.manual_slash, of 2025';
    throw controlError(`An offence is reported through ${needed}, and the runtime has no such call`);
  }
  requireActive(withRelay ? electedIn(state, era) : session.validators(state), validator);

  const futile = (why: string) =>
    controlError(`The offence would do nothing: ${encodeAddress(validator)} ${why}`);
  if (invulnerables(state)?.some((who) => bytesEqual(who, validator)))
    throw futile('is in Staking.Invulnerables. Empty that list with dev_setStorage');
  const earlier = slashInEra(state, era, validator);
  if (earlier !== undefined && earlier >= perbill)
    throw futile(
      `already has a slash of ${earlier} parts per billion in era ${era}, and only the largest counts`,
    );
  if (withRelay && perbill === 0) throw futile('would lose nothing, and only a relay disables validators');

  const { proposal, error } = proposeCall(sealer, { type: 'Root' }, call);
  if (error) throw controlError(`The runtime refused the offence with ${error}`);
  sealEdit(sealer, proposal);
}
