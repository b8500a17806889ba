import { createRequire } from 'node:module';
import { pointFromScalar, signRecoverable } from 'tiny-secp256k1';
import { z } from 'zod';
import { concatBytes, utf8Encode } from '../../../primitives/bytes.ts';
import { keccak_256 } from '../../../primitives/hash.ts';
import { fromHex, toHex } from '../../../primitives/hex.ts';
import { type Command, type Contender, cyclic, launch, SENDERS, sum } from './contender.ts';

const CHAIN_ID = 31_337n;
const GAS_PRICE = 10n ** 15n;
const TRANSFER_GAS = 21_000n;

/** The native binary, without the package's Node launcher, which would add to its time and memory. */
function binary(): string {
  const arch = process.arch === 'x64' ? 'amd64' : process.arch;
  const file = process.platform === 'win32' ? 'anvil.exe' : 'anvil';
  return createRequire(import.meta.url).resolve(`@foundry-rs/anvil-${process.platform}-${arch}/bin/${file}`);
}

function integer(value: bigint | number): Uint8Array {
  const digits = value.toString(16);
  return Number(value) === 0 ? new Uint8Array() : fromHex(`0x${digits.length % 2 ? '0' : ''}${digits}`);
}

/** RLP, for strings under 56 bytes in a list under 256. */
function rlpList(items: readonly Uint8Array[]): Uint8Array {
  const isOwnEncoding = (item: Uint8Array) => item.length === 1 && (item[0] ?? 0) < 0x80;
  const body = concatBytes(
    ...items.map((item) => (isOwnEncoding(item) ? item : Uint8Array.of(0x80 + item.length, ...item))),
  );
  return concatBytes(
    body.length < 56 ? Uint8Array.of(0xc0 + body.length) : Uint8Array.of(0xf8, body.length),
    body,
  );
}

function signTransfer(secret: Uint8Array, nonce: number, to: Uint8Array): string {
  const fields = [integer(nonce), integer(GAS_PRICE), integer(TRANSFER_GAS), to, integer(1000), integer(0)];
  const message = keccak_256(rlpList([...fields, ...[CHAIN_ID, 0, 0].map(integer)]));
  const { signature, recoveryId } = signRecoverable(message, secret);
  const halves = [signature.subarray(0, 32), signature.subarray(32)].map((half) => BigInt(toHex(half)));
  return toHex(rlpList([...fields, ...[CHAIN_ID * 2n + 35n + BigInt(recoveryId), ...halves].map(integer)]));
}

function sender(index: number) {
  const secret = keccak_256(utf8Encode(`sender ${index}`));
  const address = keccak_256((pointFromScalar(secret, false) ?? new Uint8Array()).subarray(1)).subarray(12);
  return { secret, address, hex: toHex(address), nonce: 0 };
}

const command = (port: number): Command => [binary(), '--port', String(port), '--silent'];

export const anvil: Contender = {
  name: 'Anvil',
  slowness: 1,
  command,
  firstMethod: 'eth_chainId',
  async open(sealing) {
    const mining = sealing === 'manual' ? ['--no-mining'] : [];
    const { client, stop } = await launch((port) => [...command(port), ...mining], 'eth_chainId');
    const senders = Array.from({ length: SENDERS }, (_, index) => sender(index));
    await Promise.all(senders.map(({ hex }) => client.call('anvil_setBalance', hex, `0x${'f'.repeat(24)}`)));
    const pending = async () =>
      Number(z.object({ pending: z.string() }).parse(await client.call('txpool_status')).pending);
    return {
      signTransfers: async (count) =>
        Array.from({ length: count }, (_, index) => {
          const from = cyclic(senders, index);
          return signTransfer(from.secret, from.nonce++, cyclic(senders, index + 1).address);
        }),
      // Its fastest way. Waiting for a subscription's second message stalls 40 ms on a delayed TCP ACK.
      include: (transfer) => client.call('eth_sendRawTransactionSync', transfer),
      submit: (transfer) => client.call('eth_sendRawTransaction', transfer),
      async sealPool() {
        do await client.call('evm_mine');
        while ((await pending()) > 0);
      },
      sealEmpty: (count) => client.call('anvil_mine', count),
      read: (index) => client.call('eth_getBalance', cyclic(senders, index).hex, 'latest'),
      height: async () => Number(await client.call('eth_blockNumber')),
      transfersMade: () =>
        sum(senders.map(({ hex }) => client.call('eth_getTransactionCount', hex, 'latest'))),
      stop,
    };
  },
};
