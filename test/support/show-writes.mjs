// Preloaded into a node, so that it prints how each batch with a claimed slot is given to LevelDB's addon.
import addon from 'classic-level/binding.js';

const write = addon.batch_do;
addon.batch_do = (db, operations, options) => {
  if (operations.some(({ key }) => key === 'aauthoring/slot'))
    console.log(`slot written, sync ${options.sync}`);
  return write(db, operations, options);
};
