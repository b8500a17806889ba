import { counter, gauge, type Metric } from '../../support/metrics.ts';
import type { Grandpa } from './grandpa.ts';
import type { Reporter } from './reports.ts';

export function consensusMetrics({ machine, counts }: Grandpa, reporter: Reporter): Metric[] {
  return [
    gauge('substrate_finality_grandpa_round', 'The last GRANDPA round completed in this set', () =>
      Number(machine.voter.previous.number),
    ),
    counter(
      'substrate_finality_grandpa_prevotes_total',
      'Prevotes that this node has cast',
      () => counts.prevote,
    ),
    counter(
      'substrate_finality_grandpa_precommits_total',
      'Precommits that this node has cast',
      () => counts.precommit,
    ),
    gauge('loam_grandpa_set_id', 'The GRANDPA set in force', () => Number(machine.voter.setId)),
    counter(
      'loam_grandpa_unsent_messages_total',
      'Messages given up while the disk was stalled',
      () => counts.unsent,
    ),
    {
      name: 'loam_consensus_equivocations_total',
      help: 'Equivocations that this node has seen',
      type: 'counter',
      labels: ['engine'],
      read: () => Object.entries(reporter.counts).map(([engine, count]) => [{ engine }, count]),
    },
  ];
}
