// Substrate's codes and words for a refused transaction. Clients match on both.
import type { InvalidTransaction } from '../primitives/block/index.ts';
import type { Refusal } from './backend.ts';
import { RpcError } from './errors.ts';

const INVALID: Record<Exclude<InvalidTransaction['type'], 'Custom'>, string> = {
  Call: 'Transaction call is not expected',
  Payment: 'Inability to pay some fees (e.g. account balance too low)',
  Future: 'Transaction will be valid in the future',
  Stale: 'Transaction is outdated',
  BadProof: 'Transaction has a bad signature',
  AncientBirthBlock: 'Transaction has an ancient birth block',
  ExhaustsResources: 'Transaction would exhaust the block limits',
  BadMandatory: 'A mandatory call failed',
  MandatoryValidation: 'A mandatory call cannot be sent as a transaction',
  BadSigner: 'Invalid signing address',
  IndeterminateImplicit: 'The runtime could not work out what the signature covers',
  UnknownOrigin: 'No extension of the transaction gave it an origin',
};

export function refusalError(refusal: Refusal): RpcError {
  switch (refusal.type) {
    case 'badFormat':
      return new RpcError(1001, `Extrinsic has invalid format: ${refusal.reason}`);
    case 'unverifiable':
      return new RpcError(1002, `Verification Error: ${refusal.reason}`);
    case 'invalid': {
      const { type, value } = refusal.error;
      if (type === 'Unknown') {
        const data = value.type === 'Custom' ? { Custom: value.value } : value.type;
        return new RpcError(1011, 'Unknown Transaction Validity', data);
      }
      const data = value.type === 'Custom' ? `Custom error: ${value.value}` : INVALID[value.type];
      return new RpcError(1010, 'Invalid Transaction', data);
    }
    case 'banned':
      return new RpcError(1012, 'Transaction is temporarily banned');
    case 'alreadyImported':
      return new RpcError(1013, 'Transaction Already Imported');
    case 'tooLowPriority': {
      const why = 'The pool holds another with the same nonce; add a higher tip to replace it';
      return new RpcError(1014, `Priority is too low: (${refusal.old} vs ${refusal.new})`, why);
    }
    case 'full':
      return new RpcError(1016, 'Immediately Dropped', refusal.reason);
    case 'unactionable':
      return new RpcError(1018, 'Unactionable', refusal.reason);
    case 'noTags':
      return new RpcError(1019, 'No tags provided');
  }
}

export function refusalText(refusal: Refusal): string {
  const { message, data } = refusalError(refusal);
  return typeof data === 'string' ? `${message}: ${data}` : message;
}
