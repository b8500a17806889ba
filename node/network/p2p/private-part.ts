/**
 * Reaches a field of libp2p's for which it has no option. Its class must be of a package that package.json
 * pins: what those packages depend on in turn may have any version where Loam is installed.
 */
export function privatePart<T>(owner: object, name: string, kind: abstract new (...args: never[]) => T): T {
  const part: unknown = Reflect.get(owner, name);
  if (part instanceof kind) return part;
  throw new Error(`This version of libp2p has no ${name} where Loam expects one`);
}
