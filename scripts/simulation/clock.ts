/** Simulated time, in whole milliseconds. Events of one millisecond run in the order they were set. */
export class Clock {
  now: number;
  readonly #events = new Map<number, (() => void)[]>();

  constructor(start: number) {
    this.now = start;
  }

  at(time: number, event: () => void): void {
    const due = Math.max(Math.ceil(time), this.now + 1);
    const events = this.#events.get(due);
    if (events) events.push(event);
    else this.#events.set(due, [event]);
  }

  after(delay: number, event: () => void): void {
    this.at(this.now + delay, event);
  }

  run(duration: number): void {
    for (const end = this.now + duration; this.now < end; ) {
      const events = this.#events.get(++this.now);
      if (events === undefined) continue;
      this.#events.delete(this.now);
      for (const event of events) event();
    }
  }
}
