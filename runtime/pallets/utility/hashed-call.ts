// A call that is announced or approved is weighed by its length and found by its hash. Both come from the bytes
// that it came in: encoding it again at each level of a nesting would be unpaid work, growing with the square.
import { RuntimeCall, scale } from '../../frame/index.ts';

const decodedFrom = new WeakMap<RuntimeCall, Uint8Array>();

/** The same bytes and description as `RuntimeCall`. */
export const HashedCall = scale.custom<RuntimeCall>({
  type: () => RuntimeCall.type,
  write: RuntimeCall.write,
  read(reader) {
    const start = reader.offset;
    const call = RuntimeCall.read(reader);
    decodedFrom.set(call, reader.input.subarray(start, reader.offset));
    return call;
  },
});

export function bytesOf(call: RuntimeCall): Uint8Array {
  return decodedFrom.get(call) ?? RuntimeCall.encode(call);
}
