export interface AuthorshipHandler {
  /** Runs as each block initializes, once any session has rotated: the author is of the new set. */
  noteAuthor(author: Uint8Array): void;
}

export interface BlockAuthor {
  /** The validator that made the block now executing. */
  author(): Uint8Array | undefined;
}
