/** `setTimeout` takes no longer wait. */
const LONGEST_WAIT_MS = 2 ** 31 - 1;

/** Calls `onSlot` as each slot begins on a clock that may be set. Gives the function that stops it. */
export function everySlot(
  slotDuration: number,
  now: () => number,
  onSlot: (slot: bigint) => void,
): () => void {
  let timer: NodeJS.Timeout;
  const wait = () => {
    const time = now();
    timer = setTimeout(tick, Math.min(slotDuration - (time % slotDuration), LONGEST_WAIT_MS), time);
  };
  const tick = (since: number) => {
    const slot = Math.floor(now() / slotDuration);
    wait();
    // A timer may fire a moment early.
    if (slot !== Math.floor(since / slotDuration)) onSlot(BigInt(slot));
  };
  wait();
  return () => clearTimeout(timer);
}
