import fs from 'node:fs';
import path from 'node:path';

export interface SourceName {
  readonly name: string;
  /** Whether the file is the project's, and not a dependency's. */
  readonly isOwn: boolean;
}

function packageName(folder: string): string | undefined {
  const manifest = path.join(folder, 'package.json');
  try {
    return fs.existsSync(manifest) ? JSON.parse(fs.readFileSync(manifest, 'utf8')).name : undefined;
  } catch {
    return undefined;
  }
}

const slashed = (file: string) => file.split(path.sep).join('/');

/**
 * Names a file in a way that does not depend on where anything is installed: by its path in the project,
 * or by its package and its path in that.
 */
export function sourceName(root: string, file: string): SourceName {
  const inProject = slashed(path.relative(root, file));
  if (!/^\.\.\/|(^|\/)node_modules\//.test(inProject)) return { name: inProject, isOwn: true };
  for (let folder = path.dirname(file); folder !== path.dirname(folder); folder = path.dirname(folder)) {
    const name = packageName(folder);
    if (name) return { name: `${name}/${slashed(path.relative(folder, file))}`, isOwn: false };
  }
  return { name: inProject, isOwn: true };
}
