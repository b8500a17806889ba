export interface AuthorshipHandler {
  /** Runs as each block initializes, before any session rotates in it. */
  noteAuthor(author: Uint8Array): void;
}

export interface BlockAuthor {
  /** The validator that made the block now executing. */
  author(): Uint8Array | undefined;
}
