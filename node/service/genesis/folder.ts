// The layout of a chain's folder.
import fs from 'node:fs';
import path from 'node:path';
import type { ChainInfo } from '../../../chain-spec/types.ts';

export const chainFolder = (basePath: string, { id }: ChainInfo): string => path.join(basePath, 'chains', id);
export const rawSpecFile = (folder: string): string => path.join(folder, 'chain-spec.json');

/** Call it before the chain is opened. Gives what removes its folder, and the empty ones made for it, if it is new. */
export function removerOfNewFolder(folder: string): () => void {
  const missing: string[] = [];
  for (let at = folder; !fs.existsSync(at) && at !== path.dirname(at); at = path.dirname(at))
    missing.push(at);
  return () => {
    const [own, ...parents] = missing;
    if (own) fs.rmSync(own, { recursive: true, force: true });
    // Another node may have put its own chain there meanwhile.
    for (const parent of parents) if (fs.readdirSync(parent).length === 0) fs.rmdirSync(parent);
  };
}
