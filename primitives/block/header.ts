import { bytesKey, keyBytes } from '../bytes.ts';
import * as scale from '../scale/index.ts';
import { Hash } from './basic.ts';

/** Four ASCII characters: `BABE`, or `FRNK` for GRANDPA. */
export const EngineId = scale.mapped(scale.fixedBytes(4), bytesKey, keyBytes);

const EngineMessage = scale.mapped(
  scale.tuple(EngineId, scale.bytes),
  ([engine, data]) => ({ engine, data }),
  ({ engine, data }): [string, Uint8Array] => [engine, data],
);

export type DigestItem = scale.Infer<typeof DigestItem>;
export const DigestItem = scale.named(
  'sp_runtime::generic::digest::DigestItem',
  scale.variant(
    {
      PreRuntime: EngineMessage,
      Consensus: EngineMessage,
      Seal: EngineMessage,
      Other: scale.bytes,
      RuntimeEnvironmentUpdated: scale.unit,
    },
    { indices: { PreRuntime: 6, Consensus: 4, Seal: 5, Other: 0, RuntimeEnvironmentUpdated: 8 } },
  ),
);

/** A list of items here; `{ logs }` to clients. */
export const Digest = scale.mapped(
  scale.named('sp_runtime::generic::digest::Digest', scale.struct({ logs: scale.vec(DigestItem) })),
  ({ logs }) => logs,
  (logs) => ({ logs }),
);

export type Header = scale.Infer<typeof Header>;
export const Header = scale.named(
  'sp_runtime::generic::header::Header',
  scale.struct({
    parentHash: Hash,
    number: scale.compactU32,
    stateRoot: Hash,
    extrinsicsRoot: Hash,
    digest: Digest,
  }),
  { Number: scale.u32, Hash: undefined },
);

/** The data of every item of one kind from one engine, in order. */
export function engineMessages(
  digest: readonly DigestItem[],
  kind: 'PreRuntime' | 'Consensus' | 'Seal',
  engine: string,
): Uint8Array[] {
  const messages: Uint8Array[] = [];
  for (const item of digest) {
    if (item.type === kind && item.value.engine === engine) messages.push(item.value.data);
  }
  return messages;
}

/** The header as the runtime and the seal's signature see it. */
export function withoutSeal(header: Header): Header {
  return header.digest.at(-1)?.type === 'Seal' ? { ...header, digest: header.digest.slice(0, -1) } : header;
}
