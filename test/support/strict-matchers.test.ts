import { expect, test } from 'vitest';

test('a bare pattern inside an expected object fails the test', () => {
  expect(() => expect(new Error('500')).toMatchObject({ message: /429/ })).toThrow(
    'expect.stringMatching(/429/)',
  );
  expect(() => expect([{ a: { b: '' } }]).toMatchObject([{ a: { b: /429/ } }])).toThrow('stringMatching');
});
