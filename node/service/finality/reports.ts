// Turns an equivocation into a report. The runtime makes the unsigned extrinsic, which stays in this node's
// pool until this node authors a block: such reports are never gossiped.
import { slotOf } from '../../../consensus/babe/epochs.ts';
import { EquivocationWatch } from '../../../consensus/babe/equivocation.ts';
import type { AuthoritySets } from '../../../consensus/grandpa/authority-sets.ts';
import { Header } from '../../../primitives/block/index.ts';
import { concatBytes } from '../../../primitives/bytes.ts';
import {
  BABE_KEY_TYPE,
  BabeEquivocationProof,
  GRANDPA_KEY_TYPE,
  GrandpaEquivocationProof,
} from '../../../primitives/consensus/index.ts';
import { messageOf } from '../../../primitives/errors.ts';
import { blake2_256 } from '../../../primitives/hash.ts';
import * as scale from '../../../primitives/scale/index.ts';
import type { Candidate, Chain } from '../../chain/blocks/types.ts';
import { logger } from '../../support/log.ts';
import type { Babe } from '../import/babe.ts';
import type { Keystore } from '../keystore/index.ts';
import type { TransactionPool } from '../pool/index.ts';

const log = logger('equivocation');

const OwnershipQuery = scale.tuple(scale.u64, scale.fixedBytes(32));
const OwnershipAnswer = scale.option(scale.bytes);

export interface ReporterOptions {
  readonly chain: Chain;
  readonly babe: Babe;
  readonly keystore: Pick<Keystore, 'has'>;
  readonly pool: Pick<TransactionPool, 'submit'>;
  readonly address: (key: Uint8Array) => string;
}

interface Offence {
  readonly api: 'BabeApi' | 'GrandpaApi';
  readonly keyType: string;
  readonly offender: Uint8Array;
  /** Completes a sentence that begins with the key. */
  readonly deed: string;
  /** The slot, or the set id. */
  readonly time: bigint;
  readonly proof: Uint8Array;
  /** A block within the session of the offence: only its state can prove who owned the key. */
  readonly witness: Uint8Array;
}

export class Reporter {
  readonly counts = { babe: 0, grandpa: 0 };
  readonly #options: ReporterOptions;
  readonly #watch = new EquivocationWatch();
  #isStopped = false;

  /** Make it after `babe`, so that it sees only headers whose seals hold. */
  constructor(options: ReporterOptions) {
    this.#options = options;
    options.chain.addVerifier((candidate) => void this.#observe(candidate));
  }

  stop(): void {
    this.#isStopped = true;
  }

  grandpa(proof: GrandpaEquivocationProof, sets: AuthoritySets): void {
    const { chain } = this.#options;
    const { type, value } = proof.equivocation;
    // The runtime leaves a set at the block that announces the next, however far finality lags.
    const next = sets.pending.find(({ announcedAt }) => chain.isAncestor(announcedAt.hash, chain.best.hash));
    this.counts.grandpa++;
    this.#report({
      api: 'GrandpaApi',
      keyType: GRANDPA_KEY_TYPE,
      offender: value.identity,
      deed: `signed two GRANDPA ${type.toLowerCase()}s in round ${value.roundNumber} of set ${proof.setId}`,
      time: proof.setId,
      proof: GrandpaEquivocationProof.encode(proof),
      witness: (next && chain.header(next.announcedAt.hash)?.parentHash) ?? chain.best.hash,
    });
  }

  #observe(candidate: Candidate): void {
    const { babe, chain } = this.#options;
    const slot = slotOf(candidate.header);
    const author = babe.authorFor(candidate.parent, slot);
    const proof = author && this.#watch.observe(candidate, slot, author, babe.slotAt());
    if (!proof) return;
    this.counts.babe++;
    // The chain is in the middle of an import.
    queueMicrotask(() => {
      const blocks = [blake2_256(Header.encode(proof.firstHeader)), candidate.hash];
      this.#report({
        api: 'BabeApi',
        keyType: BABE_KEY_TYPE,
        offender: proof.offender,
        deed: `sealed two blocks in slot ${slot}`,
        time: slot,
        proof: BabeEquivocationProof.encode(proof),
        witness: blocks.find((hash) => chain.hasState(hash)) ?? chain.best.hash,
      });
    });
  }

  #report(offence: Offence): void {
    if (this.#isStopped) return;
    const { keystore, address } = this.#options;
    const charge = `${address(offence.offender)} ${offence.deed}`;
    if (keystore.has(offence.keyType, offence.offender)) {
      log.error(`This node's own key ${charge}. Is it running on a second node? It will be slashed`);
      return;
    }
    this.#submit(offence).then(
      () => log.warn(`The key ${charge}; a report waits for this node's next block`),
      (error: unknown) => {
        log.warn(`The key ${charge}, and was not reported: ${messageOf(error)}`);
      },
    );
  }

  async #submit({ api, offender, time, proof, witness }: Offence): Promise<void> {
    const { chain, pool } = this.#options;
    const query = OwnershipQuery.encode([time, offender]);
    const ownership = OwnershipAnswer.decode(
      chain.call(witness, `${api}_generate_key_ownership_proof`, query),
    );
    if (ownership === undefined) throw new Error('no validator of that session owns it');

    const extrinsics: Uint8Array[] = [];
    const input = concatBytes(proof, scale.bytes.encode(ownership));
    chain.call(chain.best.hash, `${api}_submit_report_equivocation_unsigned_extrinsic`, input, {
      offchain: { submitTransaction: (extrinsic) => extrinsics.push(extrinsic) > 0 },
    });
    if (extrinsics.length === 0) throw new Error('the runtime made no report');
    await Promise.all(extrinsics.map((extrinsic) => pool.submit(extrinsic, 'local')));
  }
}
