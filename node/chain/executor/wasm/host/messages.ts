// Host functions by which a runtime logs, panics, and asks about new code.
import { toHex } from '../../../../../primitives/hex.ts';
import { LOG_LEVELS } from '../../../../../primitives/host.ts';
import { filteredTargets } from '../../../../support/log.ts';
import { Trap } from '../engine.ts';
import { action, type Call, giving, type HostFunctions, I32, I64, maybeBytes } from './define.ts';

const MAX_MESSAGE_BYTES = 16_384;
const TARGET = 'runtime';

function shown({ heap }: Call, span: bigint): Uint8Array {
  return heap.view(span).subarray(0, MAX_MESSAGE_BYTES);
}

function textAt(call: Call, span: bigint): string {
  return new TextDecoder().decode(shown(call, span));
}

function print({ services }: Call, text: () => string): void {
  if (services.logEnabled('debug', TARGET)) services.log('debug', TARGET, text());
}

export const messageFunctions = (): HostFunctions => ({
  logging_log_1: action([I32, I64, I64], (call, index, targetSpan, message) => {
    const level = LOG_LEVELS[index];
    if (!level) throw new Trap(`it named the log level ${index >>> 0}`);
    const target = textAt(call, targetSpan);
    if (level === 'error') call.lastError = textAt(call, message);
    if (call.services.logEnabled(level, target)) call.services.log(level, target, textAt(call, message));
  }),
  // Counts from 0, which is off. The runtime asks once for all its targets.
  logging_max_level_1: giving([], I32, ({ services }) => {
    const targets = [TARGET, ...filteredTargets()];
    return (
      1 + LOG_LEVELS.findLastIndex((level) => targets.some((target) => services.logEnabled(level, target)))
    );
  }),
  misc_print_utf8_1: action([I64], (call, text) => print(call, () => textAt(call, text))),
  misc_print_hex_1: action([I64], (call, bytes) => print(call, () => toHex(shown(call, bytes)).slice(2))),
  misc_print_num_1: action([I64], (call, value) => print(call, () => String(BigInt.asUintN(64, value)))),
  panic_handler_abort_on_panic_1: action([I64], (call, text) => {
    throw new Trap(textAt(call, text));
  }),
  misc_runtime_version_1: giving([I64], I64, ({ heap, services, options }, code) =>
    maybeBytes(heap, services.tryCode(heap.copy(code), options)),
  ),
});
