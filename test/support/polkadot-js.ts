import { ApiPromise, HttpProvider, Keyring, WsProvider } from '@polkadot/api';
import { cryptoWaitReady } from '@polkadot/util-crypto';

await cryptoWaitReady();

export const LOAM = 10n ** 12n;

export function devPair(suri, type = 'sr25519') {
  return new Keyring({ type }).addFromUri(suri);
}

/** An unmodified client with no custom types. */
export function connectApi(url) {
  const provider = url.startsWith('http') ? new HttpProvider(url) : new WsProvider(url);
  return ApiPromise.create({ provider, noInitWarn: true, throwOnConnect: true });
}

/** `Pallet.Error` for a module error, else the variant, such as `BadOrigin` or `Token.Frozen`. */
export function errorName(error) {
  if (!error.isModule) return error.value.type ? `${error.type}.${error.value.type}` : error.type;
  const { section, name } = error.registry.findMetaError(error.asModule);
  return `${section[0].toUpperCase()}${section.slice(1)}.${name}`;
}

/** Resolves with the result once the transaction is in a block, whether or not its dispatch failed. */
export function include(tx, signer, options = {}) {
  return new Promise((resolve, reject) => {
    const subscription = tx.signAndSend(signer, options, (result) => {
      if (!result.isCompleted) return;
      subscription.then((unsubscribe) => unsubscribe());
      if (result.isError)
        reject(result.internalError ?? new Error(`The transaction is ${result.status.type}`));
      else resolve(result);
    });
    subscription.catch(reject);
  });
}

/** As `include`, and a failed dispatch throws its error's name. */
export async function send(tx, signer, options) {
  const result = await include(tx, signer, options);
  if (result.dispatchError) throw new Error(errorName(result.dispatchError));
  return result;
}
