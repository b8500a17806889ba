import fs from 'node:fs';

/** Small pieces are joined up to this size, to spare system calls. */
const WRITE_BYTES = 256 << 10;

function* joined(pieces: Iterable<Uint8Array | string>): Generator<Buffer> {
  let held: Uint8Array[] = [];
  let length = 0;
  for (const piece of pieces) {
    held.push(typeof piece === 'string' ? Buffer.from(piece) : piece);
    length += piece.length;
    if (length < WRITE_BYTES) continue;
    yield Buffer.concat(held);
    held = [];
    length = 0;
  }
  yield Buffer.concat(held);
}

/** To the file, or else to standard output. A file that is there is replaced only by a whole new one. */
export async function writeOutput(
  file: string | undefined,
  pieces: Iterable<Uint8Array | string>,
): Promise<void> {
  if (file === undefined) {
    for (const chunk of joined(pieces)) await new Promise((written) => process.stdout.write(chunk, written));
    return;
  }
  const existing = fs.lstatSync(file, { throwIfNoEntry: false });
  // A link, a pipe or a device must be written through.
  const draft = existing && !existing.isFile() ? undefined : `${file}.${process.pid}.part`;
  try {
    const descriptor = fs.openSync(draft ?? file, 'w');
    try {
      for (const chunk of joined(pieces)) fs.writeFileSync(descriptor, chunk);
      if (draft) fs.fsyncSync(descriptor);
    } finally {
      fs.closeSync(descriptor);
    }
    if (draft) fs.renameSync(draft, file);
  } catch (error) {
    if (draft) fs.rmSync(draft, { force: true });
    throw error instanceof Error && 'syscall' in error
      ? new Error(`Cannot write ${file}: ${error.message}`)
      : error;
  }
}
