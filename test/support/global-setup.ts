import fs from 'node:fs';

export default function setup() {
  const folder = process.env.LOAM_VECTORS;
  if (!folder) console.info('LOAM_VECTORS is not set: tests against outside vectors are skipped.');
  else if (!fs.existsSync(folder)) throw new Error(`LOAM_VECTORS names ${folder}, which does not exist`);
}
