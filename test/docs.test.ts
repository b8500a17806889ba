// The docs against the files and the command line that they speak of.
import fs from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { createProgram } from '../cli/program.ts';
import { PACKAGE_ROOT } from '../node/support/assets.ts';

const FENCED = /^ *```(\w*)\n(.*?)^ *```/gms;
const OTHER_PROGRAMS = ['bash', 'curl', 'docker', 'node', 'npm', 'npx'];

const read = (file) => fs.readFileSync(path.join(PACKAGE_ROOT, file), 'utf8');
const prose = (page) => read(page).replace(FENCED, '');
const captured = (text, pattern) => Array.from(text.matchAll(pattern), (match) => match[1]);
const docs = fs
  .readdirSync(path.join(PACKAGE_ROOT, 'docs'))
  .filter((name) => name.endsWith('.md'))
  .map((name) => `docs/${name}`);
const pages = ['README.md', ...docs];

function anchorsOf(page) {
  return captured(prose(page), /^#+ (.*)$/gm).map((heading) =>
    heading
      .toLowerCase()
      .replace(/[^\p{L}\p{N} _-]/gu, '')
      .replaceAll(' ', '-'),
  );
}

function resolves(page, link) {
  const [file, anchor] = link.split('#');
  const target = file ? path.join(path.dirname(page), file) : page;
  return fs.existsSync(path.join(PACKAGE_ROOT, target)) && (!anchor || anchorsOf(target).includes(anchor));
}

const program = createProgram();
const subcommand = (command, name) => command.commands.find((each) => each.name() === name);
const family = (command) => [command, ...command.commands.flatMap(family)];
const flagsIn = (words) => words.flatMap((word) => /^\[?(--[\w-]+|-[a-z])/.exec(word)?.[1] ?? []);

function hasFlag(command, flag) {
  return flag === '--help' || command.options.some(({ long, short }) => flag === long || flag === short);
}

function accepts(command, words) {
  const [first, ...rest] = words;
  if (command.commands.length === 0 || !/^[a-z]/.test(first ?? '')) {
    return flagsIn(words).every((flag) => hasFlag(command, flag));
  }
  const named = subcommand(command, first);
  return named !== undefined && accepts(named, rest);
}

/** Code that is no use of `loam` passes. */
function exists(code) {
  const words = code.replace(/^npx (?=loam )/, '').split(/\s+/);
  const [first, ...rest] = words;
  if (first === 'loam') return accepts(program, rest);
  const flags = flagsIn(words);
  if (flags.length === 0 || OTHER_PROGRAMS.includes(first)) return true;
  if (first.startsWith('-')) return family(program).some((command) => accepts(command, words));
  // Tables and prose leave out the `loam` or `loam dev` before a command.
  return (
    !/^[a-z-]+$/.test(first) ||
    family(program).some((command) => subcommand(command, first) && accepts(command, words))
  );
}

/** A page's code spans, and the commands in its shell blocks. */
function codeOf(page) {
  const scripts = Array.from(read(page).matchAll(FENCED)).filter(([, language]) => language === 'sh');
  const commands = scripts.flatMap(([, , script]) =>
    script
      .replace(/\\\n| #.*/g, '')
      .split(/\n|&&| \| /)
      .map((command) => command.trim()),
  );
  return [...commands, ...captured(prose(page), /`([^`]+)`/g)];
}

test('every relative link and anchor resolves', () => {
  const links = pages.flatMap((page) =>
    captured(prose(page), /\]\((?!https?:)([^)]+)\)/g).map((link) => [page, link]),
  );
  expect(links).toContainEqual(['docs/rpc.md', 'limits.md#json-rpc']);
  expect(links.filter(([page, link]) => !resolves(page, link))).toEqual([]);
  expect(resolves('docs/rpc.md', 'limits.md#no-such-heading')).toBe(false);
});

test('every command and flag that is shown exists', () => {
  const shown = pages.flatMap((page) => codeOf(page).map((code) => [page, code]));
  expect(shown).toContainEqual(['README.md', 'loam dev advance --eras 3']);
  expect(shown.filter(([, code]) => !exists(code))).toEqual([]);
  const wrong = ['loam devv', 'loam dev advance --era 3', 'loam --eras 3', '--pool-size', 'reorg --count 2'];
  expect(wrong.filter(exists)).toEqual([]);
});

test("the README's table lists every page", () => {
  const table = read('README.md').split('\n## Docs\n')[1];
  expect(docs.filter((page) => !table.includes(`](${page})`))).toEqual([]);
});

test("the README's test is the example that is run", () => {
  expect(read('README.md')).toContain(read('examples/staking.test.mjs'));
});
