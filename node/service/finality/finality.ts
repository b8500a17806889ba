// Ties GRANDPA's authority sets to the chain. They change in the very batch that imports or finalizes the block
// that changes them, so no crash can part the two.
import { EventEmitter } from 'node:events';
import {
  AuthoritySets,
  afterFinality,
  afterImport,
  genesisSets,
  isShortOfForcedChange,
  mayFinalize,
  SetChangeError,
} from '../../../consensus/grandpa/authority-sets.ts';
import type { Finalization } from '../../../consensus/grandpa/gossip.ts';
import { decodeJustification, verifyJustification } from '../../../consensus/grandpa/justification.ts';
import type { BlockTree } from '../../../consensus/grandpa/tree.ts';
import { VoterSet } from '../../../consensus/grandpa/voter-set.ts';
import type { Header } from '../../../primitives/block/index.ts';
import { bytesEqual } from '../../../primitives/bytes.ts';
import {
  GRANDPA_ENGINE,
  GrandpaAuthorities,
  GrandpaJustification,
} from '../../../primitives/consensus/grandpa.ts';
import type { Verify } from '../../../primitives/consensus/tools.ts';
import * as scale from '../../../primitives/scale/index.ts';
import { ChainError } from '../../chain/blocks/errors.ts';
import type { AuxWrite, Candidate, Chain } from '../../chain/blocks/types.ts';
import { readRecord } from './records.ts';

const SETS_KEY = 'grandpa/sets';
const NEWEST_KEY = 'grandpa/newest';
const StoredFinalization = scale.struct({ setId: scale.u64, justification: GrandpaJustification });

/** A justification is kept each time finality passes a multiple of this. */
export const JUSTIFICATION_PERIOD = 512;

export type FinalityChain = BlockTree &
  Pick<Chain, 'best' | 'events' | 'call' | 'addVerifier' | 'finalize' | 'getAux' | 'putAux'>;

interface FinalityEvents {
  finalized: [Finalization];
  setChanged: [sets: AuthoritySets, cause: 'scheduled' | 'forced'];
}

/** Making one adds GRANDPA's verifier to the chain. */
export class Finality {
  readonly events = new EventEmitter<FinalityEvents>();
  sets: AuthoritySets;
  newest: Finalization | undefined;
  readonly #chain: FinalityChain;
  readonly #verify: Verify;
  /** A verified block may still fail to run, so its sets wait here until it is stored. */
  #staged: { readonly hash: Uint8Array; readonly sets: AuthoritySets } | undefined;

  constructor(chain: FinalityChain, verify: Verify) {
    this.#chain = chain;
    this.#verify = verify;
    this.sets = readRecord(chain, SETS_KEY, AuthoritySets) ?? this.#begin();
    this.newest = readRecord(chain, NEWEST_KEY, StoredFinalization);

    chain.addVerifier((candidate) => this.#stage(candidate));
    chain.events.prependListener('imported', ({ block }) => {
      if (this.#staged && bytesEqual(this.#staged.hash, block.hash)) this.#adopt(this.#staged.sets, 'forced');
      this.#staged = undefined;
    });
  }

  /**
   * Checks the justification of a block whose parent is imported, and throws a `JustificationError` for a bad
   * one. Gives nothing if the set that should have signed it is not the one in force.
   */
  check(hash: Uint8Array, header: Header, encoded: Uint8Array): GrandpaJustification | undefined {
    const justification = decodeJustification(encoded);
    const block = { hash, number: header.number };
    const sets = this.#chain.header(hash) ? this.sets : this.#afterImport(hash, header);
    // Short of a forced change, either set may have signed.
    if (isShortOfForcedChange(sets, hash, this.#chain, header.parentHash)) return undefined;
    if (!mayFinalize(sets, header, this.#chain)) return undefined;
    const electorate = { setId: sets.id, voters: new VoterSet(sets.authorities), verify: this.#verify };
    return verifyJustification(justification, block, electorate);
  }

  /** For a justification that has been verified against the set in force. */
  finalize(justification: GrandpaJustification, sync = true): void {
    const { target } = justification;
    const sets = afterFinality(this.sets, target, this.#chain);
    const newest = { setId: this.sets.id, justification };
    const aux: AuxWrite[] = [[NEWEST_KEY, StoredFinalization.encode(newest)]];
    if (sets !== this.sets) aux.push([SETS_KEY, AuthoritySets.encode(sets)]);

    const period = (number: number) => Math.floor(number / JUSTIFICATION_PERIOD);
    const isMilestone = !this.newest || period(target.number) > period(this.#chain.finalized.number);
    // A syncing node meets a forced change only at its block, and would take an earlier proof for a forgery.
    const keep = sets.id !== this.sets.id || (isMilestone && sets.forcedAt.length === 0);
    const kept = keep
      ? { engine: GRANDPA_ENGINE, data: GrandpaJustification.encode(justification) }
      : undefined;

    this.#chain.finalize(target.hash, { justification: kept, aux, sync });
    this.newest = newest;
    this.#adopt(sets, 'scheduled');
    this.events.emit('finalized', newest);
  }

  #begin(): AuthoritySets {
    const { best } = this.#chain;
    if (best.number > 0) throw new Error('The database holds blocks but no GRANDPA authority set');
    const authorities = this.#chain.call(best.hash, 'GrandpaApi_grandpa_authorities', new Uint8Array());
    const sets = genesisSets(best, GrandpaAuthorities.decode(authorities));
    this.#chain.putAux([[SETS_KEY, AuthoritySets.encode(sets)]]);
    return sets;
  }

  #adopt(sets: AuthoritySets, cause: 'scheduled' | 'forced'): void {
    const isNewSet = sets.id !== this.sets.id;
    this.sets = sets;
    if (isNewSet) this.events.emit('setChanged', sets, cause);
  }

  #afterImport(hash: Uint8Array, header: Header): AuthoritySets {
    try {
      return afterImport(this.sets, { hash, number: header.number }, header, this.#chain);
    } catch (error) {
      if (!(error instanceof SetChangeError)) throw error;
      const message = `Block ${header.number} is refused: ${error.message}`;
      if (error.code === 'Unjustified') throw new SetChangeError(error.code, message);
      throw new ChainError('BadBlock', message, { cause: error });
    }
  }

  #stage({ hash, header }: Candidate): AuxWrite[] | undefined {
    const sets = this.#afterImport(hash, header);
    this.#staged = sets === this.sets ? undefined : { hash, sets };
    return this.#staged && [[SETS_KEY, AuthoritySets.encode(sets)]];
  }
}
