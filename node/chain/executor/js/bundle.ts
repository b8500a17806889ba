// Evaluates a bundle in the sandbox of its host version.
//
// The version is known only once the bundle has run. So its first line says where to try it, and if it then
// names a version that belongs elsewhere, it runs again there. A bundle without that line starts as version 1.
import { blake2_256 } from '../../../../primitives/hash.ts';
import { BUNDLE_HEADING, HOST_VERSION } from '../../../../primitives/host.ts';
import { BoundedCache } from '../../../support/bounded-cache.ts';
import { hexOf } from '../../state/key-text.ts';
import { compartmentSandbox } from './compartment.ts';
import { property } from './guest-values.ts';
import { realmSandbox } from './realm/index.ts';
import { checkSyntax } from './realm/syntax.ts';
import type { Sandbox } from './sandbox.ts';

const MAX_COMPILED_BUNDLES = 4;

export interface Evaluated {
  readonly sandbox: Sandbox;
  readonly hostVersion: number;
  /** What the bundle left in its variable. */
  readonly exported: unknown;
}

/** Genesis runs a bundle bare and the chain then runs it with a trailer: both share one compilation. */
const compiled = new BoundedCache<string, () => Evaluated>(MAX_COMPILED_BUNDLES);

const sandboxOf = (hostVersion: number) => (hostVersion === 1 ? compartmentSandbox : realmSandbox());

export const bundleText = (bundle: Uint8Array) => new TextDecoder('utf-8', { fatal: true }).decode(bundle);

function compile(sandbox: Sandbox, id: string, text: string): () => Evaluated {
  const run = sandbox.compile(id, text);
  return () => {
    const exported = run();
    const hostVersion = property(exported, 'hostVersion');
    if (typeof hostVersion !== 'number') throw new Error('it is not a Loam runtime bundle');
    if (!Number.isInteger(hostVersion) || hostVersion < 1 || hostVersion > HOST_VERSION)
      throw new Error(
        `it needs host version ${hostVersion}, and this release of Loam offers ${HOST_VERSION}`,
      );
    return { sandbox, hostVersion, exported };
  };
}

const isInPlace = ({ sandbox, hostVersion }: Evaluated) => sandbox === sandboxOf(hostVersion);

export function evaluateBundle(bundle: Uint8Array): Evaluated {
  const id = hexOf(blake2_256(bundle));
  const known = compiled.get(id);
  if (known) return known();

  const text = bundleText(bundle);
  let run = compile(text.startsWith(BUNDLE_HEADING) ? realmSandbox() : compartmentSandbox, id, text);
  let evaluated = run();
  if (!isInPlace(evaluated)) {
    // The builder writes the heading, and only syntax that passes. Parsing all of it would slow every start.
    if (evaluated.hostVersion > 1) checkSyntax(text);
    run = compile(sandboxOf(evaluated.hostVersion), id, text);
    evaluated = run();
    if (!isInPlace(evaluated)) throw new Error('its host version depends on where it runs');
  }
  compiled.set(id, run);
  return evaluated;
}
