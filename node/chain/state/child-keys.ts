// Child tries, as keys of one map.
//
// A child trie is a state of its own, whose root the main trie holds under `:child_storage:default:` and the
// child's name. In overlays and lists of changes its entries stand beside the main trie's, under keys with a
// mark that no byte can spell. So transactions, caches and ordering need know nothing of children, and all
// their keys sort after those of the main trie.
import type { Changes } from './types.ts';

const MARK = '\u0100';
const MARK_CODE = MARK.charCodeAt(0);

/** No runtime may write under this prefix. */
export const CHILD_STORAGE = ':child_storage:';
/** A child's name follows. */
export const CHILD_ROOT_PREFIX = `${CHILD_STORAGE}default:`;

/** `name` and `key` are in `bytesKey` form. */
export function childKey(name: string, key: string): string {
  return MARK + name + MARK + key;
}

export function isChildKey(key: string): boolean {
  return key.charCodeAt(0) === MARK_CODE;
}

export function splitChildKey(key: string): [name: string, key: string] {
  const end = key.indexOf(MARK, 1);
  return [key.slice(1, end), key.slice(end + 1)];
}

export function inSameTrie(key: string, other: string): boolean {
  return isChildKey(key) ? other.startsWith(key.slice(0, key.indexOf(MARK, 1) + 1)) : !isChildKey(other);
}

/** The entries of each child trie, by its name and under their own keys. */
export function byChild<V>(entries: ReadonlyMap<string, V>): Map<string, Map<string, V>> {
  const children = new Map<string, Map<string, V>>();
  for (const [marked, value] of entries) {
    if (!isChildKey(marked)) continue;
    const [name, key] = splitChildKey(marked);
    children.set(name, (children.get(name) ?? new Map<string, V>()).set(key, value));
  }
  return children;
}

export function mainChanges(changes: Changes): Changes {
  for (const key of changes.keys()) {
    if (isChildKey(key)) return new Map([...changes].filter(([other]) => !isChildKey(other)));
  }
  return changes;
}
