/** Reaches a field of libp2p's for which it has no option. Another version that lacks it fails at start-up. */
export function privatePart<T>(owner: object, name: string, kind: abstract new (...args: never[]) => T): T {
  const part: unknown = Reflect.get(owner, name);
  if (part instanceof kind) return part;
  throw new Error(`This version of libp2p has no ${name} where Loam expects one`);
}
