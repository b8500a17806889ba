// With a dev chain running (`npm start`): node examples/first-reward.mjs [ws://127.0.0.1:9944]
import { ApiPromise, Keyring, WsProvider } from '@polkadot/api';

const provider = new WsProvider(process.argv[2] ?? 'ws://127.0.0.1:9944');
const api = await ApiPromise.create({ provider, noInitWarn: true });
const { balances, staking } = api.tx;
const keyring = new Keyring({ type: 'sr25519' });
const you = keyring.addFromUri(`//Newcomer//${Date.now()}`);
const validator = keyring.addFromUri('//Bob//stash').address;
const LOAM = 10n ** 12n;

const send = (tx, signer) =>
  new Promise((resolve, reject) => {
    tx.signAndSend(signer, ({ dispatchError, events, isCompleted, isError, status }) => {
      if (dispatchError || isError)
        reject(new Error(`${tx.method.method} failed: ${dispatchError ?? status}`));
      else if (isCompleted) resolve(events.map(({ event }) => event));
    }).catch(reject);
  });

await send(balances.transferKeepAlive(you.address, 10_001n * LOAM), keyring.addFromUri('//Alice'));
await send(staking.bond(10_000n * LOAM, 'Staked'), you);
await send(staking.nominate([validator]), you);
const era = (await api.query.staking.currentEra()).unwrap().toNumber() + 1;
console.log(`Bonded 10,000 LOAM behind //Bob//stash, from era ${era} on`);

await api.rpc('dev_advance', { eras: 3 });
const events = await send(staking.payoutStakers(validator, era), you);
const reward = events.find((event) => event.method === 'Rewarded' && event.data.stash.eq(you.address));
console.log(`Era ${era} paid you ${reward.data.amount.toHuman()} planck`);
await api.disconnect();
