// `npm run weights -- [pallet or pallet.entry...]`: times each call at its worst, and rewrites the pallets' weights.ts.
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { PACKAGE_ROOT } from '../../node/support/assets.ts';
import { configureLogs } from '../../node/support/log.ts';
import { CASES } from './cases/index.ts';
import { Lab } from './lab.ts';
import { measureCase, measureOverheads, measureRotation, type Terms } from './measure.ts';

/** For a machine that is somewhat slower or busier than the one measured. */
const MARGIN = 1.2;
const PICOSECONDS_PER_MS = 1e9;
/** Below this a call's own time is lost in the noise of its transaction's. */
const LEAST_BASE = 5_000_000;
const LEAST_TERM = 1000;

/** Rounded up to two digits, since a third would be noise. */
function literal(term: string, milliseconds: number): string {
  const picoseconds = Math.max(
    milliseconds * PICOSECONDS_PER_MS * MARGIN,
    term === 'base' ? LEAST_BASE : LEAST_TERM,
  );
  const unit = 10 ** (Math.floor(Math.log10(picoseconds)) - 1);
  return `${String(Math.ceil(picoseconds / unit) * unit).replace(/\B(?=(\d{3})+$)/g, '_')}n`;
}

function write(entry: string, terms: Terms): void {
  const [pallet = '', name] = entry.split('.');
  const file = path.join(PACKAGE_ROOT, 'runtime', 'pallets', pallet, 'weights.ts');
  const line = new RegExp(`^  ${name}: \\{.*\\},$`, 'm');
  const text = fs.readFileSync(file, 'utf8');
  if (!line.test(text)) throw new Error(`${file} has no entry ${name}`);
  const fields = Object.entries(terms)
    .map(([term, time]) => `${term}: ${literal(term, time)}`)
    .join(', ');
  fs.writeFileSync(file, text.replace(line, `  ${name}: { ${fields} },`));
  console.log(`${entry}: ${fields}`);
}

const pallets = process.argv.slice(2);
const isWanted = (entry: string) =>
  pallets.length === 0 || pallets.some((pallet) => `${entry}.`.startsWith(`${pallet}.`));

configureLogs({ filters: ['error'] });
const folder = fs.mkdtempSync(path.join(os.tmpdir(), 'loam-weights-'));
process.on('exit', () => fs.rmSync(folder, { recursive: true, force: true }));
const lab = await Lab.open(folder, 1);
const overheads = await measureOverheads(lab);
const measured = new Map<string, Terms>([
  ['system.block', { base: overheads.block - overheads.inherents }],
  ['system.extrinsic', { base: overheads.extrinsic + overheads.signature }],
  ['timestamp.set', { base: overheads.inherents }],
]);
if (isWanted('session.rotate')) measured.set('session.rotate', await measureRotation(lab));
for (const one of CASES.filter(({ entry }) => isWanted(entry))) {
  const terms = measured.get(one.entry) ?? {};
  for (const [term, time] of Object.entries(await measureCase(lab, one, overheads)))
    terms[term] = Math.max(terms[term] ?? 0, time);
  measured.set(one.entry, terms);
}
await lab.chain.close();
for (const [entry, terms] of measured) if (isWanted(entry)) write(entry, terms);
