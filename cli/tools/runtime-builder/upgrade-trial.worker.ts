import { once } from 'node:events';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { parentPort } from 'node:worker_threads';
import { lockDownRealm } from '../../../node/chain/executor/js/lockdown.ts';
import { configureLogs } from '../../../node/support/log.ts';
import type { TrialAnswer } from './trial.ts';
import { explain, runTrial } from './trial-steps.ts';

// What a migration logs here, it will log again on the chain.
configureLogs({ filters: ['off'] });
lockDownRealm();

if (parentPort) {
  const [request] = await once(parentPort, 'message');
  const answer: TrialAnswer = await runTrial(request).then(
    (report) => ({ report }),
    (error) => ({ failure: explain(error) }),
  );
  // Whatever promises the code has queued run here, under the deadline, and not first in a node.
  await nextTurn();
  parentPort.postMessage(answer);
}
