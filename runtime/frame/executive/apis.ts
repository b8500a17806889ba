// The runtime APIs that every runtime has.
import {
  ApplyExtrinsicResult,
  CheckInherentsResult,
  Hash,
  Header,
  InherentData,
  RuntimeVersion,
  TransactionSource,
  TransactionValidity,
} from '../../../primitives/block/index.ts';
import { utf8Decode, utf8Encode } from '../../../primitives/bytes.ts';
import * as scale from '../../../primitives/scale/index.ts';
import { apiMethod, type RuntimeApi, runtimeApi } from '../api.ts';
import { context } from '../context.ts';
import { ExtrinsicBytes, parseExtrinsic, UncheckedExtrinsic } from '../extrinsic.ts';
import { ConfigError } from '../json/json.ts';
import { encodeMetadata, METADATA_VERSIONS } from '../metadata/metadata.ts';
import { executeBlock, finalizeBlock, initializeBlock } from './block.ts';
import { buildGenesis, changeParameters, defaultGenesis } from './genesis.ts';
import { checkInherents, createInherents } from './inherents.ts';
import { applyExtrinsic, validateTransaction } from './transactions.ts';
import { stateProblems } from './upgrade.ts';

const Block = scale.named(
  'sp_runtime::generic::block::Block',
  scale.struct({ header: Header, extrinsics: scale.vec(ExtrinsicBytes) }),
  { Header, Extrinsic: ExtrinsicBytes },
);
const InclusionMode = scale.named(
  'sp_runtime::ExtrinsicInclusionMode',
  scale.plainEnum(['AllExtrinsics', 'OnlyInherents']),
);
const OpaqueMetadata = scale.named('sp_core::OpaqueMetadata', scale.bytes);

const core = runtimeApi('Core', 5, {
  version: apiMethod({
    docs: "The runtime's name, versions and APIs.",
    returns: RuntimeVersion,
    run: () => context().runtime.fullVersion(),
  }),
  executeBlock: apiMethod({
    docs: 'Runs a block that has no seal, and fails unless it is valid.',
    args: { block: Block },
    returns: scale.unit,
    run({ block }) {
      executeBlock(block.header, block.extrinsics);
      return null;
    },
  }),
  initializeBlock: apiMethod({
    docs: "Begins a new block, given its number, its parent and its author's digest.",
    args: { header: Header },
    returns: InclusionMode,
    run({ header }) {
      initializeBlock(header);
      return 'AllExtrinsics' as const;
    },
  }),
});

const metadata = runtimeApi('Metadata', 2, {
  metadata: apiMethod({
    docs: 'The metadata, in version 14.',
    returns: OpaqueMetadata,
    run: () => encodeMetadata(14),
  }),
  metadataAtVersion: apiMethod({
    docs: 'The metadata in that version, if it is offered.',
    args: { version: scale.u32 },
    returns: scale.option(OpaqueMetadata),
    run: ({ version }) => (version === 14 || version === 15 ? encodeMetadata(version) : undefined),
  }),
  metadataVersions: apiMethod({
    docs: 'The versions of metadata on offer.',
    returns: scale.vec(scale.u32),
    run: () => [...METADATA_VERSIONS],
  }),
});

const blockBuilder = runtimeApi('BlockBuilder', 6, {
  applyExtrinsic: apiMethod({
    docs: "Adds an extrinsic to the block. The outer error is a refusal, and the inner one the call's failure.",
    args: { extrinsic: ExtrinsicBytes },
    returns: ApplyExtrinsicResult,
    run: ({ extrinsic }) => applyExtrinsic(parseExtrinsic(extrinsic)),
  }),
  finalizeBlock: apiMethod({
    docs: 'Ends the block, and gives its header.',
    returns: Header,
    run: finalizeBlock,
  }),
  inherentExtrinsics: apiMethod({
    docs: 'The extrinsics with which the block must begin.',
    args: { inherent: InherentData },
    returns: scale.vec(UncheckedExtrinsic),
    run: ({ inherent }) => createInherents(inherent).map((call) => ({ signed: undefined, call })),
  }),
  checkInherents: apiMethod({
    docs: "Judges a block's inherents by what this node knows. An error is UTF-8 text.",
    args: { block: Block, data: InherentData },
    returns: CheckInherentsResult,
    run: ({ block, data }) => checkInherents(block.extrinsics, data),
  }),
});

const transactionQueue = runtimeApi('TaggedTransactionQueue', 3, {
  validateTransaction: apiMethod({
    docs: "Whether a transaction may go into a child of the block, with the pool's tags and priority.",
    args: { source: TransactionSource, tx: ExtrinsicBytes, blockHash: Hash },
    returns: TransactionValidity,
    run: ({ source, tx, blockHash }) => validateTransaction(source, parseExtrinsic(tx), blockHash),
  }),
});

function refusingConfig<T>(read: () => T): scale.Result<T, string> {
  try {
    return { ok: true, value: read() };
  } catch (error) {
    if (error instanceof ConfigError) return { ok: false, error: error.message };
    throw error;
  }
}

const genesisBuilder = runtimeApi('GenesisBuilder', 1, {
  buildState: apiMethod({
    docs: 'Writes the first state from a JSON config, or says at which path the config is wrong.',
    args: { json: scale.bytes },
    returns: scale.result(scale.unit, scale.str),
    run: ({ json }) =>
      refusingConfig(() => {
        buildGenesis(utf8Decode(json));
        return null;
      }),
  }),
  getPreset: apiMethod({
    docs: 'Given no name, the default config as JSON.',
    args: { id: scale.option(scale.str) },
    returns: scale.option(scale.bytes),
    run: ({ id }) => (id === undefined ? utf8Encode(defaultGenesis()) : undefined),
  }),
  presetNames: apiMethod({
    docs: 'None: named presets belong to the node.',
    returns: scale.vec(scale.str),
    run: () => [],
  }),
});

const upgradeTrial = runtimeApi('UpgradeTrial', 1, {
  changeParameters: apiMethod({
    docs: "Given a chain's parameters and changes to them, both as JSON, the parameters for this runtime.",
    args: { present: scale.str, changes: scale.str },
    returns: scale.result(scale.str, scale.str),
    run: ({ present, changes }) => refusingConfig(() => changeParameters(present, changes)),
  }),
  stateProblems: apiMethod({
    docs: 'A line for each pallet whose storage does not decode or whose invariants fail. It reads all state.',
    returns: scale.vec(scale.str),
    run: () => stateProblems().map(({ message }) => message),
  }),
});

export const executiveApis: readonly RuntimeApi[] = [
  core,
  metadata,
  blockBuilder,
  transactionQueue,
  genesisBuilder,
  upgradeTrial,
];
