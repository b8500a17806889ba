import {
  AccountId,
  call,
  declarePallet,
  ensure,
  ensureSigned,
  hashers,
  parameter,
  scale,
  stored,
  utf8Encode,
} from '../frame/index.ts';

const maxLength = parameter(scale.u32, 16, 'The most bytes in a name.');

const { storage, errors, implement } = declarePallet('BoundedString', {
  constants: { maxLength },
  storage: { names: stored.map(hashers.blake2_128Concat(AccountId), scale.boundedBytes(maxLength.get)) },
  errors: { TooLong: 'The name has more than `MaxLength` bytes in UTF-8.' },
});

export const BoundedString = implement({
  calls: {
    setName: call({
      index: 0,
      args: { name: scale.str },
      weight: 10_000_000n,
      run(origin, { name }) {
        const who = ensureSigned(origin);
        const bytes = utf8Encode(name);
        ensure(bytes.length <= maxLength.get(), errors.TooLong);
        storage.names.insert(who, bytes);
      },
    }),
  },
});
