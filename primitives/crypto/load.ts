import { createRequire } from 'node:module';

/**
 * Loads a package synchronously, at the moment of first use. The bundler leaves these calls alone, so
 * packages that read a .wasm or .node file beside their code keep working.
 */
export const loadPackage = createRequire(import.meta.url);

export function once<T>(make: () => T): () => T {
  let made: { value: T } | undefined;
  return () => {
    made ??= { value: make() };
    return made.value;
  };
}
