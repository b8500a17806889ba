// What BABE and GRANDPA share in reporting a key that signed twice: two calls and two runtime API methods.
import { Perbill } from '../../../primitives/arithmetic/index.ts';
import { keyBytes } from '../../../primitives/bytes.ts';
import { MembershipProof } from '../../../primitives/consensus/index.ts';
import {
  type AccountId,
  apiMethod,
  attempt,
  concatBytes,
  ensure,
  ensureNone,
  ensureSigned,
  type Failure,
  refuseTransaction,
  scale,
  submitUnsigned,
} from '../../frame/index.ts';
import type { BlockAuthor, KeyOwnership, Offence, OffenceReporting } from '../interfaces/index.ts';
import { unboundedCall } from '../system/index.ts';
import { weights } from './weights.ts';

const HIGHEST_PRIORITY = 0xffff_ffff_ffff_ffffn;
const REPORT_LIFETIME_BLOCKS = 1024n;
/** A full branch of a trie. Longer nodes count as several. */
const PROOF_ITEM_BYTES = 512;
/** A true proof has about a dozen. Weighing is unpaid, so it does not open a longer one to find the offender. */
const MOST_OPENED_ITEMS = 32;

export interface EquivocationNeeds {
  keyOwnership: KeyOwnership;
  offences: OffenceReporting;
  /** The block's author counts as the reporter of an unsigned report. */
  authorship: BlockAuthor;
}

export const equivocationErrors = {
  InvalidEquivocationProof: 'The proof does not show one key signing two different things for one occasion.',
  InvalidKeyOwnershipProof: "The proof does not show that the key was a validator's at the time.",
  DuplicateOffenceReport: 'This offence has been reported already.',
};

export interface EquivocationRules<Proof> {
  readonly pallet: string;
  readonly needs: EquivocationNeeds;
  readonly errors: Readonly<Record<keyof typeof equivocationErrors, Failure>>;
  /** 16 characters. */
  readonly kind: string;
  readonly keyType: string;
  readonly proofCodec: scale.Codec<Proof>;
  readonly opaqueOwnership: scale.Codec<Uint8Array>;
  /** Throws unless the proof holds and falls in that session. */
  check(proof: Proof, session: number): void;
  /** What the proof claims, true or not. */
  claim(proof: Proof): { key: Uint8Array; timeSlot: Uint8Array };
}

export function equivocationReports<Proof>(rules: EquivocationRules<Proof>) {
  const { needs, errors, kind, keyType } = rules;
  const args = { equivocationProof: rules.proofCodec, keyOwnerProof: MembershipProof };
  type Evidence = { equivocationProof: Proof; keyOwnerProof: MembershipProof };

  /** No signature is checked. */
  function claimedOffence({ equivocationProof, keyOwnerProof }: Evidence): Offence | undefined {
    const { session, validatorCount } = keyOwnerProof;
    const { key, timeSlot } = rules.claim(equivocationProof);
    const offender = needs.keyOwnership.ownerOf(keyType, key, keyOwnerProof);
    // The whole stake is lost once a third of the validators offend together.
    const slashFraction = (count: number) => Perbill.square(Perbill.fromRational(3 * count, validatorCount));
    return offender && { kind, timeSlot, session, offenders: [offender], slashFraction };
  }

  function offenceIn(evidence: Evidence): Offence {
    rules.check(evidence.equivocationProof, evidence.keyOwnerProof.session);
    const offence = claimedOffence(evidence);
    ensure(offence, errors.InvalidKeyOwnershipProof);
    return offence;
  }

  function report(reporter: AccountId | undefined, evidence: Evidence) {
    ensure(
      needs.offences.report(offenceIn(evidence), reporter ? [reporter] : []),
      errors.DuplicateOffenceReport,
    );
    return { paysFee: false };
  }

  function weight(evidence: Evidence): bigint {
    const { base, perItem } = weights.reportEquivocation;
    const { trieNodes } = evidence.keyOwnerProof;
    const bytes = trieNodes.reduce((sum, { length }) => sum + length, 0);
    const items = Math.max(trieNodes.length, Math.ceil(bytes / PROOF_ITEM_BYTES));
    const offence = items <= MOST_OPENED_ITEMS ? claimedOffence(evidence) : undefined;
    return base + perItem * BigInt(items) + ((offence && needs.offences.weigh?.(offence)) ?? 0n);
  }

  const calls = {
    reportEquivocation: unboundedCall({
      index: 0,
      docs: 'Reports a validator that signed twice, for a share of its slash. A valid report is free.',
      args,
      weight,
      run: (origin, evidence) => report(ensureSigned(origin), evidence),
    }),
    reportEquivocationUnsigned: unboundedCall({
      index: 1,
      docs: "The same report from a validator's own node. It is not gossiped, and the author gets the share.",
      args,
      weight,
      validateUnsigned(evidence, source) {
        if (source === 'External')
          refuseTransaction('Call', 'only the node itself may send an unsigned report');
        const checked = attempt(() => offenceIn(evidence));
        if (!checked.ok) refuseTransaction('BadProof', String(checked.error));
        if (needs.offences.isKnown(checked.value)) refuseTransaction('Stale', 'the offence is known');
        const tag = concatBytes(keyBytes(kind), checked.value.timeSlot, ...checked.value.offenders);
        return {
          priority: HIGHEST_PRIORITY,
          provides: [tag],
          longevity: REPORT_LIFETIME_BLOCKS,
          propagate: false,
        };
      },
      run(origin, evidence) {
        ensureNone(origin);
        return report(needs.authorship.author(), evidence);
      },
    }),
  };

  function proveOwnership(key: Uint8Array): Uint8Array | undefined {
    const proof = needs.keyOwnership.prove(keyType, key);
    return proof && MembershipProof.encode(proof);
  }

  const submitReport = apiMethod({
    docs: "Puts an unsigned report in the node's own pool.",
    args: { equivocationProof: rules.proofCodec, keyOwnerProof: rules.opaqueOwnership },
    returns: scale.option(scale.unit),
    run({ equivocationProof, keyOwnerProof }) {
      const evidence = { equivocationProof, keyOwnerProof: MembershipProof.decode(keyOwnerProof) };
      const sent = submitUnsigned({
        pallet: rules.pallet,
        name: 'reportEquivocationUnsigned',
        args: evidence,
      });
      return sent ? null : undefined;
    },
  });

  return { calls, proveOwnership, submitReport };
}
