import { beforeEach, expect, it } from 'vitest';
import { checkedSecret, passwordFrom } from '../../../../cli/tools/keys/secret-doubts.ts';
import { configureLogs } from '../../../../node/support/log.ts';

const PHRASE = 'legal winner thank year wave sausage worth useful legal winner thank yellow';
const lines = [];
configureLogs({ sink: (line) => lines.push(line) });
beforeEach(() => {
  lines.length = 0;
});
const warned = (cause) => (cause ? [expect.stringContaining(cause)] : []);

it.each([
  [`${PHRASE}\n// my validator`, 'after its first line'],
  [`${PHRASE}///hush\nkeep this safe`, 'after its first line'],
  ['//hush # my validator', 'before a #'],
  [`${PHRASE} // my validator`, 'beside a slash'],
  ['//hush ', 'at its end'],
  ['//hush\u200b', 'invisible'],
  [PHRASE.replaceAll(' ', '\n'), undefined],
  [`${PHRASE.replace(' ', '\n')}//my key/0///a password`, undefined],
])('the secret %j is kept, with the warning %j', (suri, cause) => {
  expect(checkedSecret(suri, 'a test')).toBe(suri);
  expect(lines).toEqual(warned(cause));
  expect(lines.join()).not.toMatch(/hush|winner/);
});

it.each([
  ['', 'is empty'],
  ['hush\n# a comment', 'more than one line'],
  ['hush\t', 'ends in a space'],
  [' hush', 'begins with a space'],
  ['"hush"', 'in quotes'],
  ['hu\u00a0sh', 'invisible'],
  ['hush "now" #1', undefined],
  [undefined, undefined],
])('the password %j is kept, with the warning %j', (password, cause) => {
  expect(passwordFrom({ password })).toBe(password);
  expect(lines).toEqual(warned(cause));
  expect(lines.join()).not.toContain('hush');
});
