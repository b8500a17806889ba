// A Wasm dev chain under test, with polkadot-js to read it and a bare client for the controls.
import fs from 'node:fs';
import path from 'node:path';
import { expect } from 'vitest';
import { RpcClient, runLoam, startLoam, tempFolder } from './node.ts';
import { connectApi } from './polkadot-js.ts';
import { currentRuntime } from './runtimes.ts';

/** A copy of a raw spec of `LOAM_RUNTIMES`, with nothing in it that names another machine. */
export function loneSpecFile(name) {
  const spec = JSON.parse(fs.readFileSync(currentRuntime(name), 'utf8'));
  const file = path.join(tempFolder(), name);
  fs.writeFileSync(file, JSON.stringify({ ...spec, bootNodes: [], telemetryEndpoints: null }));
  return file;
}

export async function startSteered(chainFlags) {
  const basePath = tempFolder();
  const node = await startLoam(['--dev', ...chainFlags, '--base-path', basePath, '--sealing', 'manual']);
  const [api, rpc] = await Promise.all([connectApi(node.url), RpcClient.connect(node.url)]);
  const head = () => rpc.call('chain_getBlockHash');
  const stop = () => api.disconnect().then(() => node.stop());

  /** polkadot-js answers from its subscriptions, and their news comes on another socket than a control's reply. */
  async function control(method, ...params) {
    const result = await rpc.call(method, ...params);
    await api.rpc.system.name();
    return result;
  }

  return {
    node,
    api,
    head,
    stop,
    control,
    dispatch: (origin, tx) => control('dev_dispatch', { origin, call: tx.method.toHex() }),
    /** Gives the error of a control that must fail and seal nothing. */
    async refusal(method, ...params) {
      const before = await head();
      const error = await rpc.call(method, ...params).then(
        () => undefined,
        (thrown) => thrown,
      );
      expect(await head()).toBe(before);
      return error?.message;
    },
    /** Stops the node, and requires its blocks to give the same head in a new database. Gives their file. */
    async replay() {
      const hash = await head();
      await stop();
      const file = path.join(tempFolder(), 'blocks.bin');
      const flags = [file, '--binary', '--dev', ...chainFlags, '--base-path'];
      expect(await runLoam(['export-blocks', ...flags, basePath])).toMatchObject({ code: 0 });
      const { stderr, code } = await runLoam(['import-blocks', ...flags, tempFolder()]);
      expect({ stderr, code }).toEqual({ stderr: expect.stringContaining(`(${hash})`), code: 0 });
      return file;
    },
  };
}
