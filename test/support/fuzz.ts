/** fast-check's options: a fixed seed, and a short run unless `LOAM_FUZZ_RUNS` asks for another. */
export function fuzz(seed, runs) {
  return { seed, numRuns: Number(process.env.LOAM_FUZZ_RUNS ?? runs) };
}
