// dist/loam.js and each dist/*.worker.js are copies of this. All of the node's code is one script, so that V8
// can take its compiled form from a cache made at build time, which Node 20 cannot do for ES modules.
//
// Built-in modules are not imported here, because an import runs every lazy getter that they have.
const fs = process.getBuiltinModule('node:fs');
const path = process.getBuiltinModule('node:path');
const { createRequire } = process.getBuiltinModule('node:module');
const { fileURLToPath } = process.getBuiltinModule('node:url');
const { Script } = process.getBuiltinModule('node:vm');

const { dir, name } = path.parse(fileURLToPath(import.meta.url));
const filename = path.join(dir, 'node.script.js');
const cacheFile = path.join(dir, `${process.version}-${process.platform}-${process.arch}.code-cache`);

// Under another Node there is no cache, and the script is compiled as usual.
const cachedData = fs.existsSync(cacheFile) ? fs.readFileSync(cacheFile) : undefined;
const script = new Script(fs.readFileSync(filename, 'latin1'), { filename, cachedData });
if (name === 'loam' && process.env.LOAM_SAVE_CODE_CACHE) {
  process.on('exit', () => fs.writeFileSync(cacheFile, script.createCachedData()));
}

const require = createRequire(import.meta.url);
/** Resolves as `import` does, since some packages offer `require` no entry, and loads at once. */
const importSync = (specifier: string): unknown => require(fileURLToPath(import.meta.resolve(specifier)));
await script.runInThisContext()(name, require, importSync, import.meta.url);
