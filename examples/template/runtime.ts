import { loamRuntime } from 'loam-chain/pallets';
import { Template } from './pallets/template.ts';

export default loamRuntime.extend({
  // `loam upgrade` needs a version above the chain's. `--watch` raises it for you.
  version: { specVersion: 101 },
  // Indices from 50 are yours.
  add: [Template.at(50)],
});
