// Real chains' runtimes, which are other people's programs and stay outside the project. docs/development.md
// says where each comes from.
import fs from 'node:fs';
import path from 'node:path';
import { tempFolder } from './node.ts';

const packages = process.env.LOAM_RUNTIME_PACKAGES;
const current = process.env.LOAM_RUNTIMES;

/** For `skipIf`. The first are on npm, and .ci/run installs them. */
export const noPackagedRuntimes = !packages;
export const noCurrentRuntimes = !current;

const PACKAGED = {
  polkadot: 'connect/dist/specs/polkadot.json',
  kusama: 'connect/dist/specs/kusama.json',
  westend: 'connect/dist/specs/westend.json',
  rococo: 'connect/dist/specs/rococo.json',
  westmint: 'connect/dist/specs/westmint.json',
  statemine: 'connect-known-chains/dist/esm/specs/rococo_v2_2_asset_hub.js',
};

/** One of `PACKAGED`, with nothing in it that names another machine. */
export function packagedSpec(name) {
  const text = fs.readFileSync(path.join(packages, 'node_modules/@substrate', PACKAGED[name]), 'utf8');
  // One of the files is a module that holds the JSON as a string.
  const json = text.slice(text.indexOf('{'), text.lastIndexOf('}') + 1);
  return { ...JSON.parse(json), bootNodes: [], telemetryEndpoints: null };
}

export function packagedSpecFile(name) {
  const file = path.join(tempFolder(), `${name}.json`);
  fs.writeFileSync(file, JSON.stringify(packagedSpec(name)));
  return file;
}

/** A file of the folder `LOAM_RUNTIMES`, such as `paseo-fast.json`. */
export function currentRuntime(name) {
  return path.join(current, name);
}
