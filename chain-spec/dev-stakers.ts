// `--dev-stakers V,N`: funds and bonds `//Validator//0`... and `//Nominator//0`... in a genesis patch. Each
// staker's figures come from the hash of its account, so they are the same on every run.
import { numberedAccounts, pairFromSuri } from '../primitives/crypto/index.ts';
import { blake2_512 } from '../primitives/hash.ts';
import { toHex } from '../primitives/hex.ts';
import { LOAM } from './dev-accounts.ts';
import { childPath, isJsonObject, refuse } from './json.ts';
import type { Json, JsonObject } from './types.ts';

/** Left unbonded, so that the stakers can pay fees and bond more. */
const SPARE = 10_000n * LOAM;
const MOST_TARGETS = 16;
const MOST_COMMISSION_PERCENT = 20;
const PERBILL_PER_PERCENT = 10_000_000;

type Draw = (below: number) => number;

/** Gives 32 numbers, each below the bound that it is asked for. */
export function drawsOf(account: Uint8Array): Draw {
  const hash = blake2_512(account);
  let at = 0;
  return (below) => Math.floor(((((hash[at++] ?? 0) << 8) | (hash[at++] ?? 0)) * below) / 0x1_0000);
}

function section(patch: JsonObject, pallet: string): JsonObject {
  const fields = patch[pallet] ?? {};
  return isJsonObject(fields) ? fields : refuse(pallet, 'expected an object');
}

function list(patch: JsonObject, pallet: string, key: string): Json[] {
  const items = section(patch, pallet)[key] ?? [];
  return Array.isArray(items) ? [...items] : refuse(childPath(pallet, key), 'expected a list');
}

/** A malformed figure counts as absent here: the runtime reports it, with its path. */
function figure(patch: JsonObject, pallet: string, key: string): bigint | undefined {
  const text = String(section(patch, pallet)[key]);
  return /^(\d+|0x[0-9a-f]+)$/i.test(text) ? BigInt(text) : undefined;
}

export function addDevStakers(
  patch: JsonObject,
  counts: { validators: number; nominators: number },
): JsonObject {
  const balances = list(patch, 'balances', 'balances');
  const keys = list(patch, 'session', 'keys');
  const stakers = list(patch, 'staking', 'stakers');
  const commissions = list(patch, 'staking', 'commissions');
  const deposit = figure(patch, 'balances', 'existentialDeposit') ?? 0n;
  const bond = (stash: string, amount: bigint, role: Json) => {
    balances.push([stash, deposit + amount + SPARE]);
    stakers.push([stash, stash, deposit + amount, role]);
  };

  const validatorMinimum = figure(patch, 'staking', 'minValidatorBond') ?? 0n;
  numberedAccounts('//Validator', counts.validators).forEach((account, index) => {
    const draw = drawsOf(account);
    const stash = toHex(account);
    const grandpa = toHex(pairFromSuri('ed25519', `//Validator//${index}`).publicKey);
    bond(stash, validatorMinimum + BigInt(50_000 + 2 * draw(50_000)) * LOAM, 'Validator');
    commissions.push([stash, draw(MOST_COMMISSION_PERCENT + 1) * PERBILL_PER_PERCENT]);
    keys.push([stash, stash, { babe: stash, grandpa }]);
  });

  const candidates = stakers.flatMap((row) =>
    Array.isArray(row) && row[3] === 'Validator' ? row.slice(0, 1) : [],
  );
  if (candidates.length === 0 && counts.nominators > 0)
    refuse('--dev-stakers', 'there is no validator to nominate');
  const nominatorMinimum = figure(patch, 'staking', 'minNominatorBond') ?? 0n;
  const mostTargets = Math.min(
    MOST_TARGETS,
    Number(figure(patch, 'staking', 'maxNominations') ?? MOST_TARGETS),
  );
  for (const account of numberedAccounts('//Nominator', counts.nominators)) {
    const draw = drawsOf(account);
    // As on live chains, most bonds are small and a few are large: 100 to 51,200 LOAM.
    const amount = (BigInt(10_000 + draw(10_000)) << BigInt(draw(9))) * (LOAM / 100n);
    const picks = Array.from({ length: 1 + draw(mostTargets) }, () => draw(candidates.length));
    const targets = [...new Set(picks)].map((index) => candidates[index] ?? null);
    bond(toHex(account), nominatorMinimum + amount, { Nominator: targets });
  }

  return {
    ...patch,
    balances: { ...section(patch, 'balances'), balances },
    session: { ...section(patch, 'session'), keys },
    staking: { ...section(patch, 'staking'), stakers, commissions },
  };
}
