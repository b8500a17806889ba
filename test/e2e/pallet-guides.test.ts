import { it, onTestFinished } from 'vitest';
import { checkGuide } from '../support/docs.ts';
import { startLoam } from '../support/node.ts';

// The first slot decides who authors when, and so the rewards that the staking guide shows.
it.each(['staking.md', 'pools.md', 'proxy.md', 'multisig.md', 'identity.md', 'oracle.md'])(
  'the examples of %s print what the page says',
  async (page) => {
    const node = await startLoam(['--dev', '--genesis-time', '2030-01-01']);
    onTestFinished(() => node.stop());
    await checkGuide(page, node.url);
  },
);
