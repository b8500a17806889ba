// Fits `ws` to libp2p's WebSocket transport.
import { WebSocket } from 'ws';

const ABNORMAL_CLOSURE = 1006;

// The transport dials with the global class, which Node 20 lacks. Later ones get `ws` too, for the fix below.
Object.defineProperty(globalThis, 'WebSocket', { value: WebSocket, writable: true, configurable: true });

// The transport aborts with close(1006). No endpoint may send that code, so `ws` throws and the socket of a
// dropped peer would stay open. The listener makes its own sockets, so only the prototype reaches them.
const close = WebSocket.prototype.close;
WebSocket.prototype.close = function (code, data) {
  if (code === ABNORMAL_CLOSURE) this.terminate();
  else close.call(this, code, data);
};
