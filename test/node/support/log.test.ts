import { expect, test } from 'vitest';
import { addLogFilter, configureLogs, logger, resetLogFilter } from '../../../node/support/log.ts';

function capture(options = {}) {
  const lines = [];
  configureLogs({ ...options, sink: (line) => lines.push(line) });
  return lines;
}

test('a line is short and readable, or JSON on request', () => {
  const text = capture();
  logger('sync').warn({ peer: 'abc', why: 'too slow' }, 'Dropped a peer');
  expect(text).toEqual([
    expect.stringMatching(/^\d\d:\d\d:\d\d warn {2}sync: Dropped a peer peer=abc why="too slow"\n$/),
  ]);

  const json = capture({ format: 'json' });
  logger('sync').info({ best: 3 }, 'Idle');
  expect(JSON.parse(json[0])).toEqual({
    level: 'info',
    time: expect.any(Number),
    target: 'sync',
    best: 3,
    msg: 'Idle',
  });
});

test('text cannot forge a line or steer the terminal', () => {
  const lines = capture();
  logger('a\nb').info({ 'c\nd': 'e\nf' }, 'one\n12:00:00 info  forged\r\u001b[2J\u2028');
  logger('runtime').error({ err: new Error('x\n12:00:00 info  forged') }, 'Failed');
  expect(lines[0]).toMatch(/^[ -~]+\n$/);
  expect(
    lines[1]
      .trimEnd()
      .split('\n')
      .filter((line) => !line.startsWith('    ')),
  ).toHaveLength(1);
});

test('the longest matching target sets the level, and filters change while running', () => {
  capture({ filters: ['warn,runtime=debug', 'runtime::staking=off'] });
  const levels = () => ['pool', 'runtime::proxy', 'runtime::staking'].map((target) => logger(target).level);
  expect(levels()).toEqual(['warn', 'debug', 'silent']);
  addLogFilter('pool');
  expect(levels()).toEqual(['trace', 'debug', 'silent']);
  resetLogFilter();
  expect(levels()).toEqual(['warn', 'debug', 'silent']);
  expect(() => addLogFilter('pool=loud')).toThrow('The level in "pool=loud" is none of');
});
