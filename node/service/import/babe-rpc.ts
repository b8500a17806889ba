import { BABE_KEY_TYPE } from '../../../primitives/consensus/babe.ts';
import { type MethodGroup, method } from '../../../rpc/method.ts';
import { Pacer } from '../../../rpc/pacer.ts';
import type { Chain } from '../../chain/blocks/types.ts';
import type { Keystore } from '../keystore/index.ts';
import { type Babe, slotAuthor, slotOf } from './babe.ts';

interface Authorship {
  primary: number[];
  secondary: number[];
  secondary_vrf: number[];
}

export function babeMethods(
  chain: Pick<Chain, 'best'>,
  babe: Babe,
  keystore: Pick<Keystore, 'has'>,
  address: (key: Uint8Array) => string,
): MethodGroup {
  return {
    babe_epochAuthorship: method({
      params: {},
      unsafe: true,
      async run(_, { caller }) {
        const { best } = chain;
        // Before block 1, the first epoch is the one that a block made now would open.
        const epoch = babe.epochFor(best, best.number === 0 ? babe.slotAt() : slotOf(best.header));
        const ours = epoch.authorities.map(([key]) =>
          babe.standIn || keystore.has(BABE_KEY_TYPE, key) ? address(key) : undefined,
        );
        const slots: Record<string, Authorship> = {};
        const pacer = new Pacer();
        for (let slot = epoch.startSlot; slot < epoch.startSlot + epoch.duration && !caller.closed; slot++) {
          if (pacer.due) await pacer.rest();
          const author = ours[slotAuthor(epoch, slot)?.index ?? -1];
          if (author === undefined) continue;
          slots[author] ??= { primary: [], secondary: [], secondary_vrf: [] };
          slots[author].secondary.push(Number(slot));
        }
        return slots;
      },
    }),
  };
}
