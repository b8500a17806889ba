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
import {
  apartFromNetwork,
  countDevValidators,
  devSuris,
  FRAME_DEV_SURIS,
  hasDevControls,
} from './dev-genesis.ts';
import { chainFolder, rawSpecFile, removerOfNewFolder } from './folder.ts';
import { rawGenesis } from './genesis-builder.ts';
import { choosesPreset, chosenSpec, editSpec, readSpec } from './load-spec.ts';
import { describeMismatch } from './mismatch.ts';
import { editFlags, newFlags, type Origin, originOf } from './origin.ts';
import { prebuiltGenesis } from './prebuilt.ts';
import { rawGenesisOf } from './raw-state.ts';
import { givenGenesis, refuseSubstitutes } from './unsupported.ts';

export interface OpenedChain {
  readonly chain: Chain;
  readonly info: ChainInfo;
  /** `<base path>/chains/<id>`. */
  readonly folder: string;
  readonly devControls: boolean;
  /** A dev chain of a Wasm runtime. The node seals for every validator, and joins no network. */
  readonly isAlone: boolean;
  /** The secrets of the genesis validators' session keys. Empty without dev controls. */
  readonly devSuris: readonly string[];
  /** Also removes a temporary base path. */
  close(): Promise<void>;
  /** Closes it after a failure. If the chain was begun just now and has no block, its folder goes too. */
  abandon(): Promise<void>;
}

/** The chain that the flags ask for. */
interface Request {
  readonly spec: ChainSpec;
  readonly choice: ChainChoice;
  readonly origin: Origin;
  /** Told once the database is locked, if it holds no chain yet. */
  onBegin(): void;
}

async function buildGenesis({ spec, choice, origin }: Request): Promise<Genesis> {
  const prebuilt = prebuiltGenesis(choice);
  const { top: storage, childrenDefault: children } = prebuilt
    ? { top: prebuilt, childrenDefault: undefined }
    : rawGenesis(await editSpec(spec, choice), choice.genesisTimeLimit);
  const isDev =
    origin.wasmDev ||
    hasDevControls({ get: (wanted) => storage.find(([key]) => bytesEqual(key, wanted))?.[1] });
  return {
    storage,
    children,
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
    if (storedOrigin === undefined) {
      request.onBegin();
      return buildGenesis(request);
    }
    const stored: Origin = JSON.parse(storedOrigin);
    began = stored;
    // A later release builds another genesis from the same preset, or the same spec with no code.
    const sameSource =
      choosesPreset(choice) || (asked.plainGenesis && asked.plainGenesis === stored.plainGenesis);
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
  const genesis = rawGenesisOf(chain.genesisState());
  fs.writeFileSync(`${file}.part`, formatChainSpec({ ...info, genesis }), {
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
  const spec = await chosenSpec(choice);
  if (spec.genesis.kind !== 'plain') givenGenesis(spec.genesis);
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
  const removeFolder = removerOfNewFolder(folder);
  let isNew = false;
  const abandon = async () => {
    const isEmpty = isNew && !chain?.best.number;
    await close();
    if (isEmpty && !isTemporary) removeFolder();
  };
  try {
    const origin = originOf(spec, choice);
    const onBegin = () => {
      isNew = true;
    };
    const opened = await openOrBegin({ spec, choice, origin, onBegin }, folder, storage);
    chain = opened.chain;
    const isAlone = opened.began.wasmDev ?? false;
    if (origin.wasmDev && !isAlone) {
      throw new Error(
        `The chain in ${folder} did not begin as a dev chain, and cannot become one. Leave --dev out, or give another --base-path`,
      );
    }
    const isSameSource = opened.began.plainGenesis === origin.plainGenesis;
    const described = await currentInfo(spec, folder, choosesPreset(choice) && !isSameSource);
    const info = isAlone ? apartFromNetwork(described) : described;
    refuseSubstitutes(info);
    chain.addVerifier(blockRules(info));
    if (!isTemporary) keepRawSpec(folder, info, chain);
    const genesis = chain.genesisState();
    const devControls = isAlone || hasDevControls(genesis);
    // Counting derives keys, which a plain start can do without.
    const isPlain = choosesPreset(choice) && isSameSource && editFlags(opened.began).length === 0;
    const suris = isAlone
      ? FRAME_DEV_SURIS
      : devControls
        ? devSuris(genesis, isPlain ? 0 : countDevValidators(genesis))
        : [];
    return { chain, info, folder, devControls, isAlone, devSuris: suris, close, abandon };
  } catch (error) {
    await abandon().catch(() => {});
    throw error;
  }
}
