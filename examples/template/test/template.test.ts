import assert from 'node:assert/strict';
import { test } from 'node:test';
import { testAccount, testChain } from 'loam-chain/frame/testing';
import { Template } from '../pallets/template.ts';

const alice = testAccount('alice');

test('stores a value, and says who stored it', () => {
  const chain = testChain({ pallets: [Template.at(50)] });
  chain.call(alice, Template.calls.doSomething({ something: 42 }));
  assert.equal(Template.storage.something.get(), 42);
  assert.deepEqual(chain.events(Template), [
    { pallet: 'Template', name: 'SomethingStored', fields: { something: 42, who: alice } },
  ]);
});

test('adds one only to a value that is there', () => {
  const chain = testChain({ pallets: [Template.at(50)] });
  assert.equal(chain.tryCall(alice, Template.calls.causeError()), 'Template.NoneValue');
  chain.call(alice, Template.calls.doSomething({ something: 1 }));
  chain.call(alice, Template.calls.causeError());
  assert.equal(Template.storage.something.get(), 2);
});
