// Runs each bundle of the JSON list on standard input, in this one process, and prints what its `probe` gives.
import fs from 'node:fs';
import { callInMemory } from '../../../../node/chain/executor/in-memory.ts';

const answers = JSON.parse(fs.readFileSync(0, 'utf8')).map((code) => {
  try {
    const output = callInMemory(new Map([[':code', Buffer.from(code)]]), 'probe', new Uint8Array());
    return Buffer.from(output).toString();
  } catch (error) {
    return `${error.code}: ${error.message}`;
  }
});
console.log(JSON.stringify(answers));
