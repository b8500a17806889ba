// How much GRANDPA gossip one peer may send. An honest round brings a prevote, a precommit and a share of a
// commit for each voter, so the rate follows the set's size and the round's length, with room to spare.

/** A vote, or a precommit within a commit, is a little longer than this. */
const SIGNATURE_BYTES = 128;
const CATCH_UP_REQUEST_TAG = 3;
const SIGNATURES_PER_VOTER_AND_ROUND = 8;
/** For neighbor packets, of which a peer that syncs sends one for each set that it passes. */
const MESSAGES_PER_SECOND = 256;

/** The milliseconds of a peer's allowance that a message uses. A catch-up request costs what its answer does. */
export function messageCost(message: Uint8Array, voters: number, gossipDuration: number): number {
  const signatures =
    message[0] === CATCH_UP_REQUEST_TAG ? 2 * voters : Math.floor(message.length / SIGNATURE_BYTES);
  const perMs = MESSAGES_PER_SECOND / 1000 + (SIGNATURES_PER_VOTER_AND_ROUND * voters) / (4 * gossipDuration);
  return Math.max(1, signatures) / perMs;
}
