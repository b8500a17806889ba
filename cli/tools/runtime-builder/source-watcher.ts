// Tells when a project's source, or a bundle's file, has been saved. It watches folders, not files, because
// many editors save by putting a new file in the old one's place.
import fs from 'node:fs';
import path from 'node:path';
import { logger } from '../../../node/support/log.ts';
import { isProject } from './project.ts';

export const MAX_WATCHED_FOLDERS = 1024;
/** One save can be several events. */
const SETTLE_MS = 20;
const SOURCE_FILE = /\.([cm]?[jt]s|json)$/;

const log = logger('watch');

const isSourceFolder = (name: string) => !name.startsWith('.') && name !== 'node_modules' && name !== 'dist';

/** Nearest first, so that the bound drops the deepest. */
export function sourceFolders(root: string): string[] {
  const folders = [root];
  for (const folder of folders) {
    let entries: fs.Dirent[] = [];
    try {
      entries = fs.readdirSync(folder, { withFileTypes: true });
    } catch {
      // It was removed since it was listed.
    }
    for (const entry of entries) {
      if (!entry.isDirectory() || !isSourceFolder(entry.name)) continue;
      if (folders.length === MAX_WATCHED_FOLDERS) {
        log.warn(`Only the first ${MAX_WATCHED_FOLDERS} folders of the project are watched`);
        return folders;
      }
      folders.push(path.join(folder, entry.name));
    }
  }
  return folders;
}

/** Gives the function that stops it. */
export function watchSource(source: string, changed: () => void): () => void {
  const inProject = isProject(source);
  let watchers: fs.FSWatcher[] = [];
  let timer: NodeJS.Timeout | undefined;

  function matters(name: string): boolean {
    if (!inProject) return name === path.basename(source);
    return SOURCE_FILE.test(name) || (isSourceFolder(name) && !name.includes('.'));
  }

  function onEvent(_: string, name: string | null): void {
    if (name !== null && !matters(name)) return;
    clearTimeout(timer);
    timer = setTimeout(() => {
      watchFolders();
      changed();
    }, SETTLE_MS);
  }

  function watchFolders(): void {
    const old = watchers;
    watchers = (inProject ? sourceFolders(source) : [path.dirname(source)]).flatMap((folder) => {
      const complain = (error: unknown) => log.warn(`Cannot watch ${JSON.stringify(folder)}: ${error}`);
      try {
        return fs.watch(folder, onEvent).on('error', complain);
      } catch (error) {
        complain(error);
        return [];
      }
    });
    for (const watcher of old) watcher.close();
  }

  watchFolders();
  return () => {
    clearTimeout(timer);
    for (const watcher of watchers) watcher.close();
  };
}
