import { __tests } from '@scure/sr25519';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { utf8Encode } from '../../../primitives/bytes.ts';
import { Transcript } from '../../../primitives/crypto/merlin.ts';
import { toHex } from '../../../primitives/hex.ts';
import { fuzz } from '../../support/fuzz.ts';

test("gives Merlin's own example", () => {
  const transcript = new Transcript('test protocol').add('some label', utf8Encode('some data'));
  expect(toHex(transcript.take('challenge', 32))).toBe(
    '0xd5a21972d0d5fe320c0d263fac7fffb8145aa640af6e9bca177c03c7efcf0615',
  );
});

test("agrees with scure's, wherever an operation meets the end of a block", () => {
  const step = fc.tuple(fc.uint8Array({ maxLength: 400, size: 'max' }), fc.integer({ min: 1, max: 400 }));
  const property = fc.property(fc.array(step, { minLength: 1 }), (steps) => {
    const [ours, theirs] = [new Transcript('p'), new __tests.Merlin('p')];
    for (const [message, length] of steps) {
      theirs.appendMessage('in', message);
      expect(toHex(ours.add('in', message).take('out', length))).toBe(
        toHex(theirs.challengeBytes('out', length)),
      );
    }
  });
  fc.assert(property, fuzz(3, 150));
});
