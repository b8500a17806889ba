// `--watch` and `upgrade --set` set a bundle's `spec_version` with one more line at its end, so the rest stays as it was built.
import { concatBytes, keyBytes, startsWith } from '../../../primitives/bytes.ts';
import { splitCode } from '../../../primitives/code.ts';
import { BUNDLE_VARIABLE } from '../../../primitives/host.ts';

const LINE_START = `\n${BUNDLE_VARIABLE}=${BUNDLE_VARIABLE}.withSpecVersion(`;

/** The bundle as it was built, without a set version or a chain's parameters. */
export function asBuilt(code: Uint8Array): Uint8Array {
  const { bundle } = splitCode(code);
  const lastLine = Math.max(0, bundle.lastIndexOf(0x0a));
  return startsWith(bundle.subarray(lastLine), keyBytes(LINE_START)) ? bundle.subarray(0, lastLine) : bundle;
}

export function withSpecVersion(code: Uint8Array, specVersion: number): Uint8Array {
  return concatBytes(asBuilt(code), keyBytes(`${LINE_START}${specVersion});`));
}
