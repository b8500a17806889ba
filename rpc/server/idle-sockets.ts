import type { Duplex } from 'node:stream';
import { SPARE_SOCKETS } from '../limits.ts';

/** Sockets on which nothing is being served. The oldest makes way, so that a health check always gets in. */
export class IdleSockets {
  readonly #sockets = new Set<Duplex>();

  opened(socket: Duplex): void {
    socket.once('close', () => this.#sockets.delete(socket));
    this.idle(socket);
  }

  idle(socket: Duplex): void {
    if (!socket.destroyed) this.#sockets.add(socket);
    for (const oldest of this.#sockets) {
      if (this.#sockets.size <= SPARE_SOCKETS) break;
      this.#sockets.delete(oldest);
      oldest.destroy();
    }
  }

  busy(socket: Duplex): void {
    this.#sockets.delete(socket);
  }
}
