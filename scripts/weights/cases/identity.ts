import { hashing, type RuntimeCall } from '../../../runtime/frame/index.ts';
import {
  type Data,
  IdentityInfo,
  MAX_ADDITIONAL_FIELDS,
  MAX_RAW_BYTES,
} from '../../../runtime/pallets/identity/types.ts';
import { Identity } from '../../../runtime/pallets/index.ts';
import { type Case, cases } from '../case.ts';
import { id, LOAM, must, named, times, USERS, user } from '../world.ts';

const { calls, constants, storage } = Identity;
const text: Data = { type: 'Raw', value: new Uint8Array(MAX_RAW_BYTES) };
const info: IdentityInfo = {
  additional: times(MAX_ADDITIONAL_FIELDS, () => [text, text]),
  display: text,
  legal: text,
  web: text,
  riot: text,
  email: text,
  pgpFingerprint: new Uint8Array(20),
  image: text,
  twitter: text,
};
const otherUser = (index: number) => user(USERS - 1 - index);
const subsOf = (index: number, count: number) =>
  times(count, (n): [Uint8Array, Data] => [n === 0 ? otherUser(index) : named(`sub ${index}`, n), text]);

function appoint(count: number): void {
  storage.registrars.put(times(count, (n) => ({ account: otherUser(n), fee: LOAM, fields: 0n })));
}

/** A user with the largest identity, that many sub-accounts, and a request with that many registrars. */
function registered(index: number, subs: number, requests = constants.maxRegistrars) {
  const who = user(index);
  must(who, calls.setIdentity({ info }));
  must(who, calls.setSubs({ subs: subsOf(index, subs) }));
  appoint(requests);
  for (let regIndex = 0; regIndex < requests; regIndex++)
    must(who, calls.requestJudgement({ regIndex, maxFee: LOAM }));
  return who;
}

const bySubs = (make: Case['make'], term = 'perItem') => ({ grows: [term, 1, 99] as const, count: 20, make });
const byRegistrars = (make: Case['make']) => ({ grows: ['perItem', 1, 19] as const, count: 20, make });

const byMain = (call: (sub: Uint8Array) => RuntimeCall) =>
  bySubs((i, subs) => ({ from: registered(i, subs, 0), call: call(otherUser(i)) }));

const byRegistrar = (call: RuntimeCall) =>
  byRegistrars((_, count) => {
    appoint(count);
    return { from: otherUser(0), call };
  });

export const identityCases = cases('identity', {
  setIdentity: [
    {
      count: 20,
      make: (i) => ({
        from: registered(i, 0),
        call: calls.setIdentity({ info: { ...info, web: { type: 'None' } } }),
      }),
    },
  ],
  remove: [
    bySubs((i, subs) => ({ from: registered(i, subs), call: calls.clearIdentity() })),
    bySubs((i, subs) => ({ from: 'root', call: calls.killIdentity({ target: id(registered(i, subs)) }) })),
  ],
  setSubs: [
    bySubs((i, subs) => ({ from: registered(i, subs, 0), call: calls.setSubs({ subs: [] }) }), 'perRemoved'),
    bySubs(
      (i, subs) => ({ from: registered(i, 0, 0), call: calls.setSubs({ subs: subsOf(i, subs) }) }),
      'perAdded',
    ),
  ],
  changeSub: [
    byMain((sub) => calls.addSub({ sub: id(hashing.blake2_256(sub)), data: text })),
    byMain((sub) => calls.renameSub({ sub: id(sub), data: { type: 'None' } })),
    byMain((sub) => calls.removeSub({ sub: id(sub) })),
    bySubs((i, subs) => {
      registered(i, subs, 0);
      return { from: otherUser(i), call: calls.quitSub() };
    }),
  ],
  changeRegistrars: [
    byRegistrar(calls.setFee({ index: 0, fee: 1n })),
    byRegistrar(calls.setFields({ index: 0, fields: 1n })),
    byRegistrar(calls.setAccountId({ index: 0, new: id(otherUser(0)) })),
    { count: 20, make: (i) => ({ from: 'root', call: calls.addRegistrar({ account: id(user(i)) }) }) },
  ],
  changeJudgement: [
    byRegistrars((i, count) => {
      const from = registered(i, 0, count);
      appoint(count + 1);
      return { from, call: calls.requestJudgement({ regIndex: count, maxFee: LOAM }) };
    }),
    byRegistrars((i, count) => ({
      from: registered(i, 0, count),
      call: calls.cancelRequest({ regIndex: 0 }),
    })),
    byRegistrars((i, count) => ({
      from: otherUser(0),
      call: calls.provideJudgement({
        regIndex: 0,
        target: id(registered(i, 0, count)),
        judgement: { type: 'KnownGood' },
        identity: hashing.blake2_256(IdentityInfo.encode(info)),
      }),
    })),
  ],
});
