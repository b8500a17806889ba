import { AccountId, declarePallet, interfaces, stored } from '../../frame/index.ts';
import type { AuthorshipHandler, BlockAuthor } from '../interfaces/index.ts';

const { storage, needs, implement } = declarePallet('Authorship', {
  docs: "Finds each block's author, and tells the pallets that reward it.",
  needs: interfaces<{ finder: BlockAuthor; handlers?: readonly AuthorshipHandler[] }>(),
  storage: {
    author: stored.value(AccountId).docs("The block's author, while it runs."),
  },
});

export const authorship: BlockAuthor = { author: () => storage.author.get() };

/** List it after Session, or the first author of a session is looked up among the validators of the last. */
export const Authorship = implement({
  onInitialize() {
    const author = needs.finder.author();
    if (!author) return;
    storage.author.put(author);
    for (const handler of needs.handlers ?? []) handler.noteAuthor(author);
  },
  onFinalize: () => storage.author.kill(),
});
