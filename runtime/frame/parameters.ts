// The values of constants on one chain. Parameters come from the trailer of `:code`, which is JSON shaped
// like a genesis patch; one that it leaves out takes the runtime's default.
import { bytesEqual } from '../../primitives/bytes.ts';
import type { Constant } from './constants.ts';
import { context, withContext } from './context.ts';
import { fromJson } from './json/from-json.ts';
import { fieldAt, type Json, type JsonObject, objectAt, parseJson } from './json/json.ts';
import { toJson } from './json/to-json.ts';
import type { Mount } from './pallet.ts';

/** Gives false if the value holds bytes, which cannot be frozen. */
function freeze(value: unknown): boolean {
  if (typeof value !== 'object' || value === null) return true;
  const isPlain = Array.isArray(value) || Object.getPrototypeOf(value) === Object.prototype;
  return isPlain && Object.values(Object.freeze(value)).every(freeze);
}

/** Reads one value any number of times, such that no reader can change what the next one gets. */
function unchangeable(constant: Constant, value: unknown): () => unknown {
  const encoded = constant.codec.encode(value);
  const shared = constant.codec.decode(encoded);
  return freeze(shared) ? () => shared : () => constant.codec.decode(encoded);
}

function refuseStorage(): never {
  throw new Error('A constant may be worked out from parameters, but may not use storage');
}

/** The result is kept for later calls, so one that came from storage would depend on when a node started. */
function workOut(constant: Constant): unknown {
  const running = context();
  const host = {
    ...running.host,
    storageGet: refuseStorage,
    storageExists: refuseStorage,
    storageNextKey: refuseStorage,
    storageRoot: refuseStorage,
    storageSet: refuseStorage,
    storageClear: refuseStorage,
    storageAppend: refuseStorage,
  };
  return withContext({ ...running, host }, constant.initial);
}

export function parametersOf({ pallet }: Mount) {
  return pallet.constants.filter(({ constant }) => constant.settable);
}

export class Parameters {
  readonly #readers = new Map<Constant, () => unknown>();
  readonly #given = new Set<Constant>();

  /** Takes the parameters from a genesis config or a trailer, and passes over every other key. */
  static read(config: JsonObject): Parameters {
    const parameters = new Parameters();
    for (const mount of context().runtime.pallets) {
      const { configKey } = mount.pallet;
      const section = objectAt(fieldAt(config, configKey) ?? {}, configKey);
      for (const { key, constant } of parametersOf(mount)) {
        const given = fieldAt(section, key);
        if (given !== undefined) {
          parameters.#given.add(constant);
          const value = fromJson(constant.codec, given, `${configKey}.${key}`);
          parameters.#readers.set(constant, unchangeable(constant, value));
        } else if (Object.hasOwn(mount.defaults, key)) {
          parameters.#readers.set(constant, unchangeable(constant, mount.defaults[key]));
        }
      }
    }
    return parameters;
  }

  static fromTrailer(trailer: string | undefined): Parameters {
    return Parameters.read(objectAt(parseJson(trailer ?? '{}'), ''));
  }

  valueOf<T>(constant: Constant<T>): T;
  valueOf(constant: Constant): unknown {
    let reader = this.#readers.get(constant);
    if (reader === undefined) {
      reader = unchangeable(constant, workOut(constant));
      this.#readers.set(constant, reader);
    }
    return reader();
  }

  /** What was set, and what is fixed: a later runtime with other defaults must not move those. */
  toTrailer(): string {
    const sections = context().runtime.pallets.flatMap((mount): [string, Json][] => {
      const entries = parametersOf(mount)
        .filter(({ constant }) => constant.options.fixed || this.#given.has(constant))
        .map(({ key, constant }) => [key, toJson(constant.codec, this.valueOf(constant))]);
      return entries.length > 0 ? [[mount.pallet.configKey, Object.fromEntries(entries)]] : [];
    });
    return JSON.stringify(Object.fromEntries(sections));
  }
}

/** `trailer`, with the running chain's fixed parameters filled in; or the path of one that it would change. */
export function keepFixedParameters(
  trailer: string,
): { trailer: string } | { changed: string; given: string } {
  const config = objectAt(parseJson(trailer), '');
  const kept = { ...config };
  for (const mount of context().runtime.pallets) {
    const { configKey } = mount.pallet;
    for (const { key, constant } of parametersOf(mount)) {
      if (!constant.options.fixed) continue;
      const { codec } = constant;
      const path = `${configKey}.${key}`;
      const section = objectAt(fieldAt(kept, configKey) ?? {}, configKey);
      const given = fieldAt(section, key);
      if (given === undefined) kept[configKey] = { ...section, [key]: toJson(codec, constant.get()) };
      else if (!bytesEqual(codec.encode(fromJson(codec, given, path)), codec.encode(constant.get()))) {
        return { changed: path, given: JSON.stringify(given) };
      }
    }
  }
  return { trailer: JSON.stringify(kept) };
}
