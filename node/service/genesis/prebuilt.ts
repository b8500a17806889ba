// The dev presets' genesis states, made once by the build, since most starts ask for exactly one of them.
import fs from 'node:fs';
import type { RawStorage } from '../../../chain-spec/types.ts';
import * as scale from '../../../primitives/scale/index.ts';
import { distPath } from '../../support/assets.ts';
import type { ChainChoice } from '../config.ts';

export const PREBUILT_PRESETS = ['dev', 'playground'];

const fileOf = (preset: string) => distPath(`${preset}-genesis.bin`);
const Entries = scale.vec(scale.tuple(scale.bytes, scale.bytes));

export function savePrebuiltGenesis(preset: string, storage: RawStorage): void {
  fs.writeFileSync(fileOf(preset), Entries.encode(storage.map(([key, value]) => [key, value])));
}

export function prebuiltGenesis({ chain, set, devStakers, runtime }: ChainChoice): RawStorage | undefined {
  const isPlain = PREBUILT_PRESETS.includes(chain) && set.length === 0 && !devStakers && !runtime;
  return isPlain && fs.existsSync(fileOf(chain)) ? Entries.decode(fs.readFileSync(fileOf(chain))) : undefined;
}
