// Finds state that a pallet keeps outside storage. Before each step of a test chain, the step is tried on a fresh
// instance of the project's runtime, as on a node that has just started, and twice on one that has tried every
// step so far. All three must write the same and end alike.
//
// These instances are compared only with each other, and take their needs from the project. So no code of the
// test's runs more than once, and a test's mocks can neither notice nor cause a difference.
import { bytesKey, keyBytes } from '../../../primitives/bytes.ts';
import { CODE_KEY, splitCode } from '../../../primitives/code.ts';
import { toHex } from '../../../primitives/hex.ts';
import { loamRuntime } from '../../pallets/index.ts';
import { type Context, withContext } from '../context.ts';
import { show } from '../log.ts';
import type { Mount } from '../pallet.ts';
import { Parameters } from '../parameters.ts';
import { defineRuntime, type Runtime } from '../runtime.ts';
import { storagePrefix } from '../storage/raw.ts';
import { memoryHost } from './memory-host.ts';
import type { MemoryStorage } from './memory-storage.ts';
import { type Instance, type Project, projectIn } from './project.ts';

const MAX_SHOWN = 80;
const MAX_LISTED = 5;

interface Outcome {
  readonly ending: string;
  /** In hex, by `bytesKey`. */
  readonly writes: ReadonlyMap<string, string | undefined>;
}

const cut = (text: string) => (text.length > MAX_SHOWN ? `${text.slice(0, MAX_SHOWN)}...` : text);

/** The test's runtime, made of an instance's pallets. One that the project lacks is left out. */
function standIn(tested: Runtime, { runtime }: Instance): Runtime {
  const pallets = tested.pallets.flatMap(({ pallet: { name }, index, defaults, needs }): Mount[] => {
    const own = runtime.pallets.find(({ pallet }) => pallet.name === name);
    const supplied = Object.entries(own?.needs ?? {}).filter(([need]) => need in needs);
    return own ? [{ pallet: own.pallet, index, defaults, needs: Object.fromEntries(supplied) }] : [];
  });
  const extensions = tested.extensions.flatMap(({ name }) =>
    runtime.extensions.filter((own) => own.name === name),
  );
  return defineRuntime({ version: tested.version, pallets, extensions });
}

function attempt(storage: MemoryStorage, tested: Context, instance: Instance, step: () => unknown): Outcome {
  const { result: ending, writes } = storage.tentatively((lent) => {
    try {
      const runtime = standIn(tested.runtime, instance);
      const host = memoryHost({ ...lent, logEnabled: () => false });
      const running = { host, runtime, parameters: new Parameters(), phase: tested.phase, strict: false };
      return withContext(running, () => {
        const code = host.storageGet(CODE_KEY);
        running.parameters = Parameters.fromTrailer(code && splitCode(code).parameters);
        return show(step());
      });
    } catch (thrown) {
      return String(thrown);
    }
  });
  return { ending, writes: new Map(Array.from(writes, ([key, value]) => [key, value && toHex(value)])) };
}

function itemAt({ runtime }: Context, key: string): string {
  for (const { pallet } of runtime.pallets) {
    for (const { name } of pallet.storage.flatMap((item) => item.entries()))
      if (key.startsWith(bytesKey(storagePrefix(pallet.name, name)))) return `${pallet.name}.${name}`;
  }
  return `The key ${cut(toHex(keyBytes(key)))}`;
}

function differences(tested: Context, fresh: Outcome, warm: Outcome): string[] {
  const written = ({ writes }: Outcome, key: string) =>
    writes.has(key) ? (writes.get(key) ?? 'removed') : 'untouched';
  const keys = [...new Set([...fresh.writes.keys(), ...warm.writes.keys()])];
  const lines = keys
    .filter((key) => written(fresh, key) !== written(warm, key))
    .slice(0, MAX_LISTED)
    .map(
      (key) =>
        `${itemAt(tested, key)} is ${cut(written(fresh, key))} on the fresh one, and ${cut(written(warm, key))} on the other.`,
    );
  if (lines.length > 0 || fresh.ending === warm.ending) return lines;
  return [`It gives ${cut(fresh.ending)} on the fresh one, and ${cut(warm.ending)} on the other.`];
}

function causes(project: Project): string[] {
  const atLoad = project.fresh().variables();
  const lines = [...project.warm.variables()]
    .filter(([name, value]) => atLoad.get(name) !== value)
    .slice(0, MAX_LISTED)
    .map(
      ([name, value]) =>
        `The variable ${name} starts as ${cut(atLoad.get(name) ?? '')}, and has become ${cut(value)}.`,
    );
  return lines.length > 0
    ? lines
    : ['Look for state in a closure or a private field: `loam build-runtime` may name it.'];
}

const isBuiltIn = ({ pallet }: Mount) => loamRuntime.pallets.some((mount) => mount.pallet === pallet);

/** Throws if `step` depends on state outside storage. It leaves the storage as it was. */
export function expectSameWhenFresh(
  { storage, tested, folder }: { storage: MemoryStorage; tested: Context; folder: string | undefined },
  what: string,
  step: () => unknown,
): void {
  const added = tested.runtime.pallets.filter((mount) => !isBuiltIn(mount)).map(({ pallet }) => pallet.name);
  const project = added.length > 0 ? projectIn(folder) : undefined;
  if (!project?.warm.runtime.pallets.some(({ pallet }) => added.includes(pallet.name))) return;
  const fresh = attempt(storage, tested, project.fresh(), step);
  for (let run = 0; run < 2; run++) {
    const found = differences(tested, fresh, attempt(storage, tested, project.warm, step));
    if (found.length === 0) continue;
    const heading = `${what} has another result on a fresh instance of the runtime than on one that has run before, so a node that restarts would fork.`;
    throw new Error([heading, ...found, ...causes(project), 'Keep all that changes in storage.'].join('\n'));
  }
}
