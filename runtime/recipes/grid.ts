import { call, declarePallet, ensure, ensureSigned, hashers, scale, stored } from '../frame/index.ts';

const { tuple, u8, u32 } = scale;
const SIDE = 8;

const { storage, errors, implement } = declarePallet('Grid', {
  storage: {
    // One key that is a pair. A double map would also let a row be listed.
    cells: stored
      .map(hashers.twox64Concat(tuple(u8, u8)), u32)
      .orDefault()
      .maxEntries(SIDE * SIDE),
  },
  errors: { OffTheGrid: 'Rows and columns go from 0 to 7.' },
});

export const Grid = implement({
  calls: {
    setCell: call({
      index: 0,
      args: { row: u8, column: u8, value: u32 },
      weight: 10_000_000n,
      run(origin, { row, column, value }) {
        ensureSigned(origin);
        ensure(row < SIDE && column < SIDE, errors.OffTheGrid);
        storage.cells.insert([row, column], value);
      },
    }),
  },
});
