// Replacing the runtime. The next block runs the new code.
import { RuntimeVersion } from '../../../primitives/block/index.ts';
import { CODE_KEY, joinCode, splitCode } from '../../../primitives/code.ts';
import { messageOf } from '../../../primitives/errors.ts';
import { context } from '../../frame/context.ts';
import { isExhaustion } from '../../frame/failure.ts';
import { bytesEqual, ensure, hashing, host, rawStorage } from '../../frame/index.ts';
import { keepFixedParameters } from '../../frame/parameters.ts';
import { depositLog } from './block.ts';
import { errors, events, log, storage } from './pallet.ts';

/** Whatever goes wrong in reading uploaded code means that it is not a runtime. */
function readingCode<T>(read: () => T): T {
  try {
    return read();
  } catch (error) {
    if (isExhaustion(error)) throw error;
    log.warn(`The new code cannot be read: ${messageOf(error)}`);
    throw errors.FailedToExtractRuntimeVersion;
  }
}

/** A bundle with no parameters of its own takes the chain's. */
export function withChainParameters(code: Uint8Array): Uint8Array {
  const { bundle, parameters } = readingCode(() => splitCode(code));
  const present = rawStorage.get(CODE_KEY);
  const trailer = parameters ?? (present && splitCode(present).parameters) ?? '{}';
  const kept = readingCode(() => keepFixedParameters(trailer));
  if ('changed' in kept) {
    log.warn(`The new code changes ${kept.changed}, which genesis set for good`);
    throw errors.FixedParameterChanged;
  }
  return joinCode(bundle, kept.trailer);
}

/** Gives the code as it is to be stored. */
export function checkedCode(uploaded: Uint8Array): Uint8Array {
  const code = withChainParameters(uploaded);
  const encoded = host().runtimeVersion(code);
  ensure(encoded, errors.FailedToExtractRuntimeVersion);
  const next = readingCode(() => RuntimeVersion.decode(encoded));
  const present = context().runtime.version;
  ensure(next.specName === present.specName, errors.InvalidSpecName);
  ensure(next.specVersion > present.specVersion, errors.SpecVersionNeedsToIncrease);
  return code;
}

export function installCode(code: Uint8Array): void {
  rawStorage.set(CODE_KEY, code);
  depositLog({ type: 'RuntimeEnvironmentUpdated' });
  events.CodeUpdated();
}

export function authorize(codeHash: Uint8Array, checkVersion: boolean): void {
  storage.authorizedUpgrade.put({ codeHash, checkVersion });
  events.UpgradeAuthorized({ codeHash, checkVersion });
}

export function authorizationOf(code: Uint8Array) {
  const authorization = storage.authorizedUpgrade.get();
  ensure(authorization, errors.NothingAuthorized);
  ensure(bytesEqual(authorization.codeHash, hashing.blake2_256(code)), errors.Unauthorized);
  return authorization;
}
