// Chopsticks is large, so it is installed only when asked for, in a temporary folder.
import { execSync } from 'node:child_process';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { ApiPromise, Keyring, WsProvider } from '@polkadot/api';
import { type Command, type Contender, cyclic, launch, SENDERS } from './contender.ts';
import { substrateCalls } from './substrate.ts';

const PACKAGE = '@acala-network/chopsticks';
const VERSION = '1.5.1';

function install(): string {
  const folder = fs.mkdtempSync(path.join(os.tmpdir(), 'chopsticks-'));
  process.on('exit', () => fs.rmSync(folder, { recursive: true, force: true }));
  execSync(
    `npm install --prefix . --ignore-scripts --prefer-offline --loglevel=error ${PACKAGE}@${VERSION}`,
    { cwd: folder },
  );
  return path.join(folder, 'node_modules', PACKAGE, 'chopsticks.cjs');
}

export function chopsticks(rawSpec: string): Contender {
  const script = install();
  const flags = ['--genesis', path.resolve(rawSpec), '--host', '127.0.0.1'];
  const command = (port: number): Command => [process.execPath, script, ...flags, '--port', String(port)];
  return {
    name: 'Chopsticks',
    slowness: 200,
    command,
    firstMethod: 'system_chain',
    async open(sealing) {
      const mode = ['--build-block-mode', sealing === 'manual' ? 'Manual' : 'Instant'];
      const node = await launch((port) => [...command(port), ...mode], 'system_chain');
      // Its runtime is not ours, so its transfers are made from its metadata. They are timed as ours are.
      const api = await ApiPromise.create({
        provider: new WsProvider(node.url),
        noInitWarn: true,
        throwOnConnect: true,
      });
      const transfer = api.tx.balances?.transferKeepAlive;
      if (!transfer) throw new Error(`${rawSpec} has no Balances.transfer_keep_alive`);
      const keyring = new Keyring({ type: 'sr25519' });
      const senders = Array.from({ length: SENDERS }, (_, i) => ({
        pair: keyring.addFromUri(`//${i}`),
        nonce: 0,
      }));
      const funds = { providers: 1, data: { free: String(10n ** 18n) } };
      await node.client.call('dev_setStorage', {
        System: { Account: senders.map(({ pair }) => [[pair.address], funds]) },
      });
      const { genesisHash, runtimeVersion } = api;
      return {
        ...substrateCalls(
          node,
          senders.map(({ pair }) => pair.publicKey),
        ),
        signTransfers: async (count) =>
          Array.from({ length: count }, (_, index) => {
            const from = cyclic(senders, index);
            const options = { nonce: from.nonce++, blockHash: genesisHash, genesisHash, runtimeVersion };
            return transfer(cyclic(senders, index + 1).pair.address, 1000)
              .sign(from.pair, options)
              .toHex();
          }),
        stop: () => api.disconnect().then(node.stop),
      };
    },
  };
}
