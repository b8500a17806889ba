// Preloaded into a node, so that its clock is off by the milliseconds in the file that LOAM_TEST_CLOCK names.
import fs from 'node:fs';

const { now } = Date;
const read = () => Number(fs.readFileSync(process.env.LOAM_TEST_CLOCK, 'utf8'));
let offset = read();
setInterval(() => (offset = read()), 50).unref();
Date.now = () => now() + offset;
