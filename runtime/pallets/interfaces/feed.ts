export interface RoundData {
  readonly startedAt: number;
  readonly answer: bigint;
  readonly updatedAt: number;
  /** Below the round's own id if the round expired and carries an earlier answer. */
  readonly answeredInRound: number;
}

/** One price feed. Every method reads storage anew. */
export interface Feed {
  /** The oldest stored round with a real answer. Undefined until the feed has had one. */
  firstValidRound(): number | undefined;
  latestRound(): number;
  decimals(): number;
  /** What its oracles have earned beyond what the fund could set aside. */
  debt(): bigint;
  /** Undefined for a round that is unknown, pruned or still without an answer. */
  dataAt(round: number): RoundData | undefined;
  /** Before the first answer this is a placeholder whose `answeredInRound` is 0, and no price. */
  latestData(): RoundData;
}

export interface MutableFeed extends Feed {
  /** Opens a round with no check of permission or delay. Throws `RoundNotSupersedable`. */
  requestNewRound(requester: Uint8Array): void;
}

/** Both give `undefined` for an unknown feed. */
export interface FeedOracle {
  feed(id: number): Feed | undefined;
  feedMut(id: number): MutableFeed | undefined;
}

export interface AnswerListener {
  /** The most that `onAnswer` takes, in picoseconds. It is added to the weight of every submission. */
  readonly weight?: bigint;
  /** Runs last in a submission that sets an answer. A declared error undoes only the listener's writes. */
  onAnswer(feedId: number, data: RoundData): void;
}
