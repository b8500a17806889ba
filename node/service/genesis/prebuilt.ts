// The dev preset's genesis state, made once by the build, since most starts ask for exactly that.
import fs from 'node:fs';
import type { RawStorage } from '../../../chain-spec/types.ts';
import * as scale from '../../../primitives/scale/index.ts';
import { distPath } from '../../support/assets.ts';
import type { ChainChoice } from '../config.ts';

const FILE = distPath('dev-genesis.bin');
const Entries = scale.vec(scale.tuple(scale.bytes, scale.bytes));

export function savePrebuiltGenesis(storage: RawStorage): void {
  fs.writeFileSync(FILE, Entries.encode(storage.map(([key, value]) => [key, value])));
}

export function prebuiltGenesis({ chain, set, devStakers, runtime }: ChainChoice): RawStorage | undefined {
  const isPlainDev = chain === 'dev' && set.length === 0 && !devStakers && !runtime;
  return isPlainDev && fs.existsSync(FILE) ? Entries.decode(fs.readFileSync(FILE)) : undefined;
}
