import { execFile } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { promisify } from 'node:util';
import { expect } from 'vitest';
import { PACKAGE_ROOT } from '../../node/support/assets.ts';

/** The fenced blocks of a page of the docs, in those languages. */
export function codeBlocks(page, languages = 'ts|js') {
  const text = fs.readFileSync(path.join(PACKAGE_ROOT, 'docs', page), 'utf8');
  return Array.from(
    text.matchAll(new RegExp(`^\`\`\`(?:${languages})\\n(.*?)^\`\`\``, 'gms')),
    ([, code]) => code,
  );
}

/** Those blocks, by the file that the first line of each names. */
export function namedBlocks(page) {
  return Object.fromEntries(codeBlocks(page).map((code) => /^\/\/ (\S+)\n(.*)/s.exec(code).slice(1)));
}

/** Runs a page's examples as one script against a node. Each `console.log` must print its comment. */
export async function checkGuide(page, url) {
  const script = codeBlocks(page, 'js').join('').replaceAll('ws://127.0.0.1:9944', url);
  const promised = Array.from(script.matchAll(/^console\.log\(.*; \/\/ (.*)$/gm), ([, line]) => line);
  const { stdout } = await promisify(execFile)(process.execPath, ['--input-type=module', '--eval', script], {
    cwd: PACKAGE_ROOT,
  });
  expect(stdout.trimEnd().split('\n'), page).toEqual(promised);
}
