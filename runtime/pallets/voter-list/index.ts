import { LookupSource } from '../../../primitives/block/index.ts';
import { call, ensure, ensureSigned, lookup, refuseGenesis } from '../../frame/index.ts';
import { checkList, followThresholds, moveInFront, sortedVoters } from './list.ts';
import { constants, errors, implement, needs, storage } from './pallet.ts';
import { weights } from './weights.ts';

export { sortedVoters };

function putInFront(heavier: Uint8Array, lighter: Uint8Array): void {
  const [mover, other] = [storage.listNodes.get(heavier), storage.listNodes.get(lighter)];
  ensure(mover && other, errors.List('NodeNotFound'));
  ensure(mover.bagUpper === other.bagUpper, errors.List('NotInSameBag'));
  ensure(needs.scores.score(heavier) > needs.scores.score(lighter), errors.List('NotHeavier'));
  moveInFront(mover, lighter);
}

export const VoterList = implement({
  calls: {
    rebag: call({
      index: 0,
      docs: "Brings a voter's score and bag up to date, which rewards and slashes do not. Anyone may.",
      args: { dislocated: LookupSource },
      weight: weights.rebag.base,
      run(origin, { dislocated }) {
        ensureSigned(origin);
        const who = lookup(dislocated);
        ensure(sortedVoters.contains(who), errors.List('NodeNotFound'));
        sortedVoters.update(who, needs.scores.score(who));
      },
    }),
    putInFrontOf: call({
      index: 1,
      docs: 'Moves the signing stash just ahead of a lighter voter in its bag.',
      args: { lighter: LookupSource },
      weight: weights.putInFrontOf.base,
      run: (origin, { lighter }) => putInFront(ensureSigned(origin), lookup(lighter)),
    }),
    putInFrontOfOther: call({
      index: 2,
      docs: 'Moves a voter just ahead of a lighter one in its bag. Anyone may.',
      args: { heavier: LookupSource, lighter: LookupSource },
      weight: weights.putInFrontOf.base,
      run(origin, { heavier, lighter }) {
        ensureSigned(origin);
        putInFront(lookup(heavier), lookup(lighter));
      },
    }),
  },

  checkParameters() {
    const fault = constants.bagThresholds.findIndex((upper, at, all) => upper <= (all[at - 1] ?? -1n));
    if (fault >= 0) refuseGenesis(`bagThresholds[${fault}]`, 'must be above the threshold before it');
  },
  onRuntimeUpgrade: followThresholds,
  invariants: checkList,
});
