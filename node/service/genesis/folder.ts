// The layout of a chain's folder.
import path from 'node:path';
import type { ChainInfo } from '../../../chain-spec/types.ts';

export const chainFolder = (basePath: string, { id }: ChainInfo): string => path.join(basePath, 'chains', id);
export const rawSpecFile = (folder: string): string => path.join(folder, 'chain-spec.json');
