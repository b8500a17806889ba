// Where bundles of host version 1 run: they reach nothing but the node's own built-ins, frozen.
import { BUNDLE_VARIABLE } from '../../../../primitives/host.ts';
import { lockDownRealm } from './lockdown.ts';
import type { Sandbox } from './sandbox.ts';
import { registerBundle } from './stack-traces.ts';

/** The language's deterministic globals, and the text coders. Whatever else SES offers is taken away. */
const GLOBALS =
  `Array ArrayBuffer BigInt BigInt64Array BigUint64Array Boolean DataView Function Int8Array Int16Array
  Int32Array JSON Map Math Number Object Promise Proxy Reflect RegExp Set String Symbol TextDecoder TextEncoder
  Uint8Array Uint8ClampedArray Uint16Array Uint32Array WeakMap WeakSet AggregateError Error EvalError RangeError
  ReferenceError SyntaxError TypeError URIError decodeURI decodeURIComponent encodeURI encodeURIComponent escape
  unescape isFinite isNaN parseFloat parseInt globalThis Infinity NaN undefined`.split(/\s+/);

function compile(id: string, text: string): () => unknown {
  lockDownRealm();
  const compartment = new Compartment();
  const globals = compartment.globalThis;
  for (const name of Object.getOwnPropertyNames(globals)) if (!GLOBALS.includes(name)) delete globals[name];
  harden(globals);

  // A compartment finds each global through `with` scopes, which is slow: make them constants instead.
  const script = `(({ ${GLOBALS.map((name, index) => `${index}: ${name}`)} }) => function () {
${text}
;return typeof ${BUNDLE_VARIABLE} === 'undefined' ? undefined : ${BUNDLE_VARIABLE};
})
//# sourceURL=${registerBundle(id, text)}`;
  const wrapper = compartment.evaluate(script, { __rejectSomeDirectEvalExpressions__: false });
  return wrapper(GLOBALS.map((name) => globals[name]));
}

export const compartmentSandbox: Sandbox = { Bytes: Uint8Array, compile, admit: (host) => harden(host) };
