// Finds the built-ins as a runtime could, knowing nothing of the node's list: from `globalThis` and from each
// kind of value that syntax makes, along every property, accessor and prototype.

/** An expression for a runtime. It gives a map from each object that it reaches to the first path there. */
export const REACH_BUILT_INS = `(() => {
  const parent = Object.getPrototypeOf;
  const paths = new Map([[globalThis, 'globalThis']]);
  const reach = (value, path) => Object(value) === value && !paths.has(value) && paths.set(value, path);
  for (const name of Reflect.ownKeys(globalThis)) reach(globalThis[name], name);
  for (const [object, path] of [...paths]) reach(object.prototype, path + '.prototype');
  const made = {
    array: [].values(), map: new Map().keys(), set: new Set().keys(), string: ''[Symbol.iterator](),
    matches: ''.matchAll(/./g), generator: function* () {}, async: async () => {},
    asyncGenerator: async function* () {},
  };
  for (const [name, value] of Object.entries(made)) reach(parent(value), '(' + name + ')');
  for (const [object, path] of paths) {
    for (const key of Reflect.ownKeys(object)) {
      const { value, get, set } = Object.getOwnPropertyDescriptor(object, key);
      for (const next of [value, get, set]) reach(next, path + '.' + (key.description ?? key));
    }
    reach(parent(object), path + '.__proto__');
  }
  return paths;
})()`;

/** An expression that gives a line for each object with more than a name and a length. */
export const LIST_BUILT_INS = `[...${REACH_BUILT_INS}]
  .map(([object, path]) => path + ': ' + Reflect.ownKeys(object).map((key) => key.description ?? key).join(' '))
  .filter((line) => !line.endsWith(': length name'))`;
