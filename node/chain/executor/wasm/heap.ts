// A runtime's memory as the host sees it, and the allocator that the host runs for it.
//
// A runtime has no allocator of its own, and what it can allocate decides whether a block is valid, so this
// one behaves as Substrate's does. A request is rounded up to a power of two, its class. Blocks are cut from
// the end of the heap, each behind a header of two words, and are never split, merged or zeroed. A freed block
// goes to the front of its class's list, which runs through the headers, and the next request takes it.
import { PAGE_BYTES, Trap, type WasmMemory } from './engine.ts';

const HEADER_BYTES = 8;
const SMALLEST_BLOCK = 8;
const CLASSES = 23;
const LARGEST_BLOCK = SMALLEST_BLOCK << (CLASSES - 1);
/** A header's second word. Its first is the class of a block in use, or else the next free header. */
const [FREE, IN_USE] = [0, 1];
const END_OF_LIST = 0xffff_ffff;

// A span is an i64 with a pointer in its low half and a length in its high half.
const span = new BigInt64Array(1);
const halves = new Uint32Array(span.buffer);

export class Heap {
  /** Growing the memory empties every view of it, so keep none across an allocation. */
  #bytes: Uint8Array;
  #words: DataView;
  readonly #memory: WasmMemory;
  readonly #start: number;
  readonly #freeLists = new Uint32Array(CLASSES);
  #end = 0;
  #maxPages = 0;

  constructor(memory: WasmMemory, heapBase: number) {
    this.#memory = memory;
    this.#bytes = new Uint8Array(memory.buffer);
    this.#words = new DataView(memory.buffer);
    this.#start = Math.ceil(heapBase / HEADER_BYTES) * HEADER_BYTES;
  }

  /** Forgets every block. */
  restart(maxPages: number): void {
    this.#freeLists.fill(END_OF_LIST);
    this.#end = this.#start;
    this.#maxPages = maxPages;
  }

  allocate(size: number): number {
    if (size > LARGEST_BLOCK) throw new Trap(`it asked for ${size} bytes at once, and 32 MiB is the most`);
    const sizeClass = size <= SMALLEST_BLOCK ? 0 : 29 - Math.clz32(size - 1);
    const blockBytes = HEADER_BYTES + (SMALLEST_BLOCK << sizeClass);
    let header = this.#freeLists[sizeClass] ?? END_OF_LIST;
    if (header === END_OF_LIST) {
      header = this.#end;
      this.#end += blockBytes;
      if (this.#end > this.#bytes.length) this.#grow();
    } else {
      this.#check(header, blockBytes);
      if (this.#words.getUint32(header + 4, true) !== FREE) throw new Trap('it overwrote a freed block');
      this.#freeLists[sizeClass] = this.#words.getUint32(header, true);
    }
    this.#words.setUint32(header, sizeClass, true);
    this.#words.setUint32(header + 4, IN_USE, true);
    return header + HEADER_BYTES;
  }

  free(pointer: number): void {
    const header = pointer - HEADER_BYTES;
    this.#check(header, HEADER_BYTES);
    const sizeClass = this.#words.getUint32(header, true);
    if (this.#words.getUint32(header + 4, true) !== IN_USE || sizeClass >= CLASSES)
      throw new Trap(`it freed the address ${pointer}, where no block is in use`);
    this.#words.setUint32(header, this.#freeLists[sizeClass] ?? END_OF_LIST, true);
    this.#words.setUint32(header + 4, FREE, true);
    this.#freeLists[sizeClass] = header;
  }

  /** The memory itself, good until the next allocation. */
  viewAt(pointer: number, length: number): Uint8Array {
    const start = pointer >>> 0;
    this.#check(start, length);
    return this.#bytes.subarray(start, start + length);
  }

  view(of: bigint): Uint8Array {
    span[0] = of;
    return this.viewAt(halves[0] ?? 0, halves[1] ?? 0);
  }

  copyAt(pointer: number, length: number): Uint8Array {
    return this.viewAt(pointer, length).slice();
  }

  copy(of: bigint): Uint8Array {
    return this.view(of).slice();
  }

  /** Puts bytes that are no view of this memory in a new block, and gives its pointer. */
  place(bytes: Uint8Array): number {
    const pointer = this.allocate(bytes.length);
    this.#bytes.set(bytes, pointer);
    return pointer;
  }

  /** As `place`, for `head` and then `body`, and gives a span. */
  answer(head: Uint8Array, body?: Uint8Array): bigint {
    const length = head.length + (body?.length ?? 0);
    const pointer = this.allocate(length);
    this.#bytes.set(head, pointer);
    if (body) this.#bytes.set(body, pointer + head.length);
    halves[0] = pointer;
    halves[1] = length;
    return span[0] ?? 0n;
  }

  #check(start: number, length: number): void {
    if (start >= 0 && start + length <= this.#bytes.length) return;
    // The runtime may have grown the memory itself.
    this.#renewViews();
    if (start < 0 || start + length > this.#bytes.length)
      throw new Trap(`it named ${length} bytes at the address ${start}, outside its memory`);
  }

  #grow(): void {
    const pages = this.#memory.buffer.byteLength / PAGE_BYTES;
    const needed = Math.ceil(this.#end / PAGE_BYTES);
    if (needed > this.#maxPages)
      throw new Trap(
        `it ran out of memory, of which it may have ${(this.#maxPages * PAGE_BYTES) / 2 ** 20} MiB`,
      );
    if (needed > pages) this.#memory.grow(Math.min(Math.max(needed, 2 * pages), this.#maxPages) - pages);
    this.#renewViews();
  }

  #renewViews(): void {
    this.#bytes = new Uint8Array(this.#memory.buffer);
    this.#words = new DataView(this.#memory.buffer);
  }
}
