// Opens the chain that the flags name: begins it in an empty folder, or reopens the one stored there.
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import type { ChainInfo, ChainSpec } from '../../../chain-spec/types.ts';
import { formatChainSpec } from '../../../chain-spec/write.ts';
import { bytesEqual } from '../../../primitives/bytes.ts';
import { ChainError } from '../../chain/blocks/errors.ts';
import { openStoredChain } from '../../chain/blocks/open.ts';
import type { Chain, Genesis } from '../../chain/blocks/types.ts';
import type { ChainChoice, StorageConfig } from '../config.ts';
import { blockRules } from './block-rules.ts';
import { countDevValidators, devSuris, hasDevControls } from './dev-genesis.ts';
import { chainFolder, rawSpecFile } from './folder.ts';
import { genesisStorage } from './genesis-builder.ts';
import { editSpec, isPreset, readSpec } from './load-spec.ts';
import { describeMismatch } from './mismatch.ts';
import { editFlags, newFlags, type Origin, originOf } from './origin.ts';
import { prebuiltGenesis } from './prebuilt.ts';
import { refuseUnsupported } from './unsupported.ts';

export interface OpenedChain {
  readonly chain: Chain;
  readonly info: ChainInfo;
  /** `<base path>/chains/<id>`. */
  readonly folder: string;
  readonly devControls: boolean;
  /** The secrets of the genesis validators' session keys. Empty without dev controls. */
  readonly devSuris: readonly string[];
  /** Also removes a temporary base path. */
  close(): Promise<void>;
}

/** The chain that the flags ask for. */
interface Request {
  readonly spec: ChainSpec;
  readonly choice: ChainChoice;
  readonly origin: Origin;
}

async function buildGenesis({ spec, choice, origin }: Request): Promise<Genesis> {
  const storage = prebuiltGenesis(choice) ?? genesisStorage(await editSpec(spec, choice));
  const isDev = hasDevControls({ get: (wanted) => storage.find(([key]) => bytesEqual(key, wanted))?.[1] });
  return {
    storage,
    origin: JSON.stringify(origin),
    ...(isDev && { defaultStatePruning: 'archive' }),
  };
}

/** Gives the chain, and what it began with. */
async function openOrBegin(request: Request, directory: string, storage: StorageConfig) {
  const { choice, origin: asked } = request;
  let began = asked;
  let addsFlags = false;
  const genesis = (storedOrigin: string | undefined) => {
    if (storedOrigin === undefined) return buildGenesis(request);
    const stored: Origin = JSON.parse(storedOrigin);
    began = stored;
    // A later release builds another genesis from the same preset, or the same spec with no code.
    const sameSource =
      isPreset(choice.chain) || (asked.plainGenesis && asked.plainGenesis === stored.plainGenesis);
    if (!sameSource) return buildGenesis(request);
    addsFlags = newFlags(asked, stored).length > 0;
    if (!addsFlags) return undefined;
    const devStakers = choice.devStakers ?? stored.devStakers;
    const merged = { ...choice, set: [...stored.set, ...choice.set], devStakers };
    return buildGenesis({ ...request, choice: merged });
  };
  try {
    const { statePruning, blocksPruning } = storage;
    const chain = await openStoredChain({ directory, genesis, statePruning, blocksPruning });
    return { chain, began };
  } catch (error) {
    if (!(error instanceof ChainError) || error.code !== 'GenesisMismatch') throw error;
    const advice = addsFlags ? describeMismatch(request.spec, choice.runtime, asked, began) : '';
    throw new ChainError(error.code, advice + error.message);
  }
}

/** Other nodes can join with this file, whatever a later release makes of the preset. */
function keepRawSpec(folder: string, info: ChainInfo, chain: Chain): void {
  const file = rawSpecFile(folder);
  if (fs.existsSync(file)) return;
  const top = [...chain.genesisState().entries()];
  fs.writeFileSync(`${file}.part`, formatChainSpec({ ...info, genesis: { kind: 'raw', top } }), {
    flush: true,
  });
  fs.renameSync(`${file}.part`, file);
}

/** A preset's name may reopen a chain that began as something else, which then keeps its own description. */
async function currentInfo(spec: ChainSpec, folder: string, beganOtherwise: boolean): Promise<ChainInfo> {
  const file = rawSpecFile(folder);
  const { genesis: _, ...info } = beganOtherwise && fs.existsSync(file) ? await readSpec(file) : spec;
  return info;
}

export async function openChain(choice: ChainChoice, storage: StorageConfig): Promise<OpenedChain> {
  const spec = await readSpec(choice.chain);
  refuseUnsupported(spec);
  const isTemporary = storage.basePath === undefined;
  const basePath = storage.basePath ?? fs.mkdtempSync(path.join(os.tmpdir(), 'loam-'));
  const folder = chainFolder(basePath, spec);
  let chain: Chain | undefined;
  const close = async () => {
    try {
      await chain?.close();
    } finally {
      if (isTemporary) fs.rmSync(basePath, { recursive: true, force: true });
    }
  };
  try {
    const origin = originOf(spec, choice);
    const opened = await openOrBegin({ spec, choice, origin }, folder, storage);
    chain = opened.chain;
    const isSameSource = opened.began.plainGenesis === origin.plainGenesis;
    const info = await currentInfo(spec, folder, isPreset(choice.chain) && !isSameSource);
    chain.addVerifier(blockRules(info));
    if (!isTemporary) keepRawSpec(folder, info, chain);
    const genesis = chain.genesisState();
    const devControls = hasDevControls(genesis);
    // Counting derives keys, which a plain start can do without.
    const isPlain = isPreset(choice.chain) && isSameSource && editFlags(opened.began).length === 0;
    const suris = devControls ? devSuris(genesis, isPlain ? 0 : countDevValidators(genesis)) : [];
    return { chain, info, folder, devControls, devSuris: suris, close };
  } catch (error) {
    await close().catch(() => {});
    throw error;
  }
}
