// Answers each batch of signature checks, in order. Its first message, an empty answer, says it is up.
import { parentPort } from 'node:worker_threads';
import { runChecks, SignatureChecks } from './checks.ts';

parentPort?.on('message', (batch: Uint8Array) => {
  parentPort?.postMessage(runChecks(SignatureChecks.decode(batch)));
});
parentPort?.postMessage([]);
