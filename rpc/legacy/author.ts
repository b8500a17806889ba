import { DecodedSessionKeys } from '../../primitives/consensus/session-keys.ts';
import { blake2_256 } from '../../primitives/hash.ts';
import { toHex } from '../../primitives/hex.ts';
import * as scale from '../../primitives/scale/index.ts';
import { type Backend, isFinal, type Submission, type TransactionStatus } from '../backend.ts';
import { invalidParam, RpcError } from '../errors.ts';
import { MAX_ITEMS_PER_CALL } from '../limits.ts';
import { type MethodGroup, method, subscription } from '../method.ts';
import * as p from '../params.ts';
import { refusalError } from '../refusal.ts';
import { failingAs } from './client-error.ts';

const AUTHOR_ERROR = 1040;

const keyType: p.Param<string> = (value, name) =>
  typeof value === 'string' && /^[!-~]{4}$/.test(value)
    ? value
    : p.refuse(name, 'a key type of four characters, such as babe or gran', value);

/** Substrate takes any bytes, since it is the runtime that knows how long an account is. */
const encodedAccount: p.Param<Uint8Array> = (value, name) =>
  typeof value === 'string' && /^(0x|[\da-f]+$)/i.test(value) ? p.bytes(value, name) : p.account(value, name);

const hashOrExtrinsic = p.object({ hash: p.optional(p.hash), extrinsic: p.optional(p.bytes) });
const transactionHash: p.Param<Uint8Array> = (value, name) => {
  const { hash, extrinsic } = hashOrExtrinsic(value, name);
  if (hash && !extrinsic) return hash;
  if (extrinsic && !hash) return blake2_256(extrinsic);
  throw invalidParam(name, 'must have either hash or extrinsic');
};

function statusJson(status: TransactionStatus): unknown {
  if ('block' in status) return { [status.type]: toHex(status.block) };
  if (status.type === 'usurped') return { usurped: toHex(status.by) };
  return status.type === 'broadcast' ? { broadcast: status.peers } : status.type;
}

function accepted(submission: Submission) {
  if ('refusal' in submission) throw refusalError(submission.refusal);
  return submission;
}

export function authorMethods({ pool, keys, chain, call }: Backend): MethodGroup {
  const usingKeys = <T>(work: () => T | Promise<T>) => failingAs(AUTHOR_ERROR, '', work);

  async function hasSessionKeys(sessionKeys: Uint8Array): Promise<boolean> {
    const output = await call(
      chain.best.hash,
      'SessionKeys_decode_session_keys',
      scale.bytes.encode(sessionKeys),
    );
    const decoded = DecodedSessionKeys.decode(output);
    if (!decoded) throw new RpcError(AUTHOR_ERROR, 'Session keys are not encoded correctly');
    return decoded.every(([publicKey, type]) => keys.has(type, publicKey));
  }

  return {
    author_submitExtrinsic: method({
      params: { extrinsic: p.bytes },
      run: ({ extrinsic }) => pool.submit(extrinsic).then((submission) => toHex(accepted(submission).hash)),
    }),

    author_submitAndWatchExtrinsic: subscription({
      unsubscribe: ['author_unwatchExtrinsic'],
      notification: 'author_extrinsicUpdate',
      params: { extrinsic: p.bytes },
      async start({ extrinsic }, sink) {
        const submission = await pool.submit(extrinsic, (status) => {
          sink.send(statusJson(status));
          if (isFinal(status)) sink.close();
        });
        return accepted(submission).unwatch;
      },
    }),

    author_pendingExtrinsics: method({ params: {}, run: () => Array.from(pool.ready(), toHex) }),

    author_removeExtrinsic: method({
      unsafe: true,
      params: { transactions: p.array(transactionHash, MAX_ITEMS_PER_CALL) },
      run: ({ transactions }) => pool.remove(transactions).map(toHex),
    }),

    author_insertKey: method({
      unsafe: true,
      params: { keyType, suri: p.secret, publicKey: p.bytes },
      run: ({ keyType, suri, publicKey }) => usingKeys(() => keys.insert(keyType, suri, publicKey)),
    }),

    author_rotateKeys: method({
      unsafe: true,
      params: {},
      run: () => usingKeys(() => toHex(keys.rotate())),
    }),

    author_rotateKeysWithOwner: method({
      unsafe: true,
      params: { owner: encodedAccount },
      run: ({ owner }) =>
        usingKeys(() => {
          const made = keys.rotateFor(owner);
          return { keys: toHex(made.keys), proof: toHex(made.proof) };
        }),
    }),

    author_hasKey: method({
      unsafe: true,
      params: { publicKey: p.bytes, keyType },
      run: ({ publicKey, keyType }) => usingKeys(() => keys.has(keyType, publicKey)),
    }),

    author_hasSessionKeys: method({
      unsafe: true,
      params: { sessionKeys: p.bytes },
      run: ({ sessionKeys }) => usingKeys(() => hasSessionKeys(sessionKeys)),
    }),
  };
}
