// Keeps LevelDB's logs in order through a power cut.
//
// When its memory table is full, LevelDB starts a new log and leaves the old one unsynced until a table has
// been made of it. A power cut in between could keep the new log and lose the end of the old one, which is a
// hole in the middle of the history. So the batch that opens a log counts as written only once the old log is
// on disk. That leaves one unconfirmed batch that can lie beyond a hole, and `prepareFolder` discards it.
import fs from 'node:fs';
import path from 'node:path';
import { logsIn } from './folder.ts';

async function sync(file: string, flags: string): Promise<void> {
  const handle = await fs.promises.open(file, flags);
  await handle.sync().finally(() => handle.close());
}

export class LogKeeper {
  readonly #folder: string;
  #log: string;
  #size = 0;

  /** For a database that has just been opened. */
  constructor(folder: string) {
    this.#folder = folder;
    this.#log = this.#newestLog();
  }

  /** Call it after each batch, and start the next only once it is done. */
  async batchWritten(): Promise<void> {
    const size = fs.statSync(this.#log, { throwIfNoEntry: false })?.size ?? 0;
    if (size > this.#size) {
      this.#size = size;
      return;
    }
    const [old, newest] = [this.#log, this.#newestLog()];
    if (newest === old) return;
    this.#log = newest;
    this.#size = fs.statSync(newest).size;
    try {
      await sync(old, 'r+');
    } catch (error) {
      // LevelDB deletes it once its table is on disk.
      if (fs.existsSync(old)) throw error;
    }
    // Syncing the new log does not promise that its name survives. Windows cannot sync a folder.
    if (process.platform !== 'win32') await sync(this.#folder, 'r');
  }

  #newestLog(): string {
    return path.join(this.#folder, logsIn(fs.readdirSync(this.#folder)).at(-1) ?? '');
  }
}
