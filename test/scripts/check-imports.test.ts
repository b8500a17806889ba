import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { tempFolder } from '../support/node.ts';

function check(files) {
  const root = tempFolder();
  for (const [file, text] of Object.entries(files)) {
    fs.mkdirSync(path.join(root, path.dirname(file)), { recursive: true });
    fs.writeFileSync(path.join(root, file), text);
  }
  const run = spawnSync(process.execPath, ['--import', 'tsx', 'scripts/check-imports.ts', root], {
    encoding: 'utf8',
  });
  return { status: run.status, faults: run.stderr.split('\n').filter(Boolean) };
}

test('imports against the layering are named, and fail the check', () => {
  expect(
    check({
      'node/service/a.ts': "import {\n  x,\n} from '../../runtime/x.ts';\nimport '../../rpc/y.ts';",
      'rpc/b.ts': "const lazy = await import('../node/service/a.ts');",
      'consensus/c.ts': "import fs from 'node:fs';\nimport '../primitives/z.ts';",
      'cli/d.ts': "import '../runtime/x.ts';",
      'node/stray.ts': '',
    }),
  ).toEqual({
    status: 1,
    faults: [
      "consensus/c.ts: consensus/ may not import a Node module ('node:fs')",
      "rpc/b.ts: rpc/ may not import node/service/ ('../node/service/a.ts')",
      "node/service/a.ts: node/service/ may not import runtime/ ('../../runtime/x.ts')",
      'node/stray.ts: it is on none of the floors of node/',
      "cli/d.ts: cli/ may not import runtime/ ('../runtime/x.ts')",
    ],
  });
});

const FLOORS = ['node/support', 'node/chain', 'node/network', 'node/service', 'cli/tools', 'cli'];
const pairs = FLOORS.flatMap((low, level) => FLOORS.slice(level + 1).map((high) => [low, high]));
const importing = ([from, to], index) => [
  `${from}/${index}.ts`,
  `import type { T } from './${path.relative(from, to)}/x.ts';`,
];

test('each floor may import every floor under it', () => {
  const files = Object.fromEntries(pairs.map((pair) => pair.toReversed()).map(importing));
  expect(check(files)).toEqual({ status: 0, faults: [] });
});

test('no floor may import one above it, not even for a type', () => {
  const { status, faults } = check(Object.fromEntries(pairs.map(importing)));
  expect(status).toBe(1);
  expect(faults.map((fault) => fault.match(/: (.*) \(/)[1]).sort()).toEqual(
    pairs.map(([low, high]) => `${low}/ may not import ${high}/`).sort(),
  );
});
