// The peers that a node has had, kept on disk so that it finds them again when no boot node answers.
//
// The file is text: a line that names the chain, and then one address a line, as `--bootnodes` takes them.
import fs from 'node:fs';
import path from 'node:path';
import { logger } from '../../support/log.ts';
import { parsePeerAddress } from './addresses.ts';
import { describe } from './errors.ts';
import type { PeerId } from './types.ts';

const log = logger('network');

const MAX_FILE_BYTES = 1024 * 1024;
/** A peer chooses its own name, and may put anything in it. */
const PLAIN_ADDRESS = /^[\w./:-]{1,300}$/;

export type KnownPeers = Map<PeerId, readonly string[]>;

export class PeerFile {
  readonly #file: string;
  readonly #heading: string;
  #saved: string;
  #saving: Promise<void> | undefined;
  #hasFailed = false;

  /** `chain` tells one chain from another that has used the same folder. */
  constructor(file: string, chain: string) {
    this.#file = file;
    this.#heading = `# Peers of ${chain}`;
    this.#saved = this.#format(new Map());
  }

  /** Nothing in the file can keep a node from starting. */
  load(): KnownPeers {
    const known: KnownPeers = new Map();
    const [heading, ...lines] = this.#readLines();
    if (heading !== this.#heading) return known;
    const faults: unknown[] = [];
    for (const line of lines) {
      try {
        const { peer, address } = parsePeerAddress('address', line);
        known.set(peer, [...(known.get(peer) ?? []), address]);
      } catch (error) {
        faults.push(error);
      }
    }
    if (faults.length > 0)
      log.warn(`Passing over ${faults.length} of the lines in ${this.#file}. ${describe(faults[0])}`);
    return known;
  }

  /** Writes only what has changed, and one file at a time: a call during a write leaves its peers to the next. */
  save(known: KnownPeers): Promise<void> {
    const text = this.#format(known);
    if (this.#saving || text === this.#saved) return this.#saving ?? Promise.resolve();
    this.#saving = this.#write(text).finally(() => {
      this.#saving = undefined;
    });
    return this.#saving;
  }

  #readLines(): string[] {
    try {
      const size = fs.statSync(this.#file, { throwIfNoEntry: false })?.size ?? 0;
      if (size > MAX_FILE_BYTES) throw new Error(`it has over ${MAX_FILE_BYTES} bytes`);
      return size === 0
        ? []
        : fs
            .readFileSync(this.#file, 'utf8')
            .trim()
            .split(/\s*\n\s*/);
    } catch (error) {
      log.warn(`Cannot read the known peers in ${this.#file}: ${describe(error)}`);
      return [];
    }
  }

  #format(known: KnownPeers): string {
    const lines = [...known].flatMap(([peer, addresses]) =>
      addresses.filter((address) => PLAIN_ADDRESS.test(address)).map((address) => `${address}/p2p/${peer}`),
    );
    return `${[this.#heading, ...lines].join('\n')}\n`;
  }

  async #write(text: string): Promise<void> {
    const draft = `${this.#file}.part`;
    try {
      await fs.promises.mkdir(path.dirname(this.#file), { recursive: true, mode: 0o700 });
      await fs.promises.writeFile(draft, text, { flush: true });
      await fs.promises.rename(draft, this.#file);
      this.#saved = text;
      this.#hasFailed = false;
    } catch (error) {
      if (!this.#hasFailed) log.warn(`Cannot keep the known peers in ${this.#file}: ${describe(error)}`);
      this.#hasFailed = true;
    }
  }
}
