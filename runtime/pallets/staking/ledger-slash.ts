// How one slash is spread over a ledger. Stake that was still at risk when the offence happened (the active
// part, and chunks that began to unbond in or after that era) loses a like share; older chunks are touched
// last, newest first. A part that would be left below the minimum balance is taken whole, so a slash can
// exceed the amount asked for.
import { min, Perquintill, saturatingSub } from '../../../primitives/arithmetic/index.ts';

interface Stake {
  total: bigint;
  active: bigint;
  unlocking: { value: bigint; era: number }[];
}

/** Changes `ledger` and returns what it lost. `liableFrom` is the offence era plus the bonding duration. */
export function slashLedger(ledger: Stake, amount: bigint, minimum: bigint, liableFrom: number): bigint {
  const liable = ledger.unlocking.filter((chunk) => chunk.era >= liableFrom);
  const older = ledger.unlocking.filter((chunk) => chunk.era < liableFrom).reverse();
  const atRisk = liable.reduce((sum, chunk) => sum + chunk.value, ledger.active);
  const ratio =
    (liable.length > 0 ? Perquintill.fromRationalWithRounding(amount, atRisk, 'Up') : undefined) ??
    Perquintill.one;

  const active = { value: ledger.active };
  let lost = 0n;
  for (const part of [active, ...liable, ...older]) {
    const owed = saturatingSub(amount, lost);
    if (owed === 0n) break;
    const share = min(owed, Perquintill.mulCeil(ratio, part.value));
    const taken = part.value - share < minimum ? part.value : share;
    part.value -= taken;
    lost += taken;
  }
  ledger.active = active.value;
  ledger.total = saturatingSub(ledger.total, lost);
  ledger.unlocking = ledger.unlocking.filter((chunk) => chunk.value > 0n);
  return lost;
}
