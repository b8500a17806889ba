import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { tempFolder } from '../support/node.ts';

test('imports against the layering are named, and fail the check', () => {
  const root = tempFolder();
  const files = {
    'node/a.ts': "import {\n  x,\n} from '../runtime/x.ts';\nimport '../rpc/y.ts';",
    'rpc/b.ts': "const lazy = await import('../node/a.ts');",
    'consensus/c.ts': "import fs from 'node:fs';\nimport '../primitives/z.ts';",
  };
  for (const [file, text] of Object.entries(files)) {
    fs.mkdirSync(path.join(root, path.dirname(file)));
    fs.writeFileSync(path.join(root, file), text);
  }
  const run = spawnSync(process.execPath, ['--import', 'tsx', 'scripts/check-imports.ts', root], {
    encoding: 'utf8',
  });
  expect(run.status).toBe(1);
  expect(run.stderr.trim().split('\n')).toEqual([
    "consensus/c.ts: consensus/ may not import a Node module ('node:fs')",
    "rpc/b.ts: rpc/ may not import node/ ('../node/a.ts')",
    "node/a.ts: node/ may not import runtime/ ('../runtime/x.ts')",
  ]);
});
