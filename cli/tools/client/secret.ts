// How a command that signs is given its key. No message here quotes the secret.
import { type Command, Option } from 'commander';
import { readTextFile } from '../../../node/support/text-file.ts';
import { type KeyPair, SIGNATURE_SCHEMES, type SignatureScheme } from '../../../primitives/crypto/types.ts';
import { checkedSecret } from '../keys/secret-doubts.ts';

export interface SecretOptions {
  readonly suri?: string;
  readonly suriFile?: string;
  readonly scheme: SignatureScheme;
}

export function addSecretOptions(command: Command): Command {
  return command
    .option('--suri <secret>', 'the signing key, such as //Bob; others on this machine can see arguments')
    .addOption(
      new Option('--suri-file <file>', 'read the key from a file; with neither, from LOAM_SURI').conflicts(
        'suri',
      ),
    )
    .addOption(
      new Option('--scheme <scheme>', "the key's kind").choices(SIGNATURE_SCHEMES).default('sr25519'),
    );
}

function readSecretFile(file: string): string {
  try {
    return readTextFile(file).trim();
  } catch (error) {
    // A secret given here by mistake would be shown as the file's name.
    const cause = error instanceof Error ? error.message.replace(JSON.stringify(file), '--suri-file') : '';
    throw new Error(cause.includes(file) ? 'Cannot read --suri-file' : cause);
  }
}

export async function signerFrom({ suri, suriFile, scheme }: SecretOptions): Promise<KeyPair> {
  const secret = suri ?? (suriFile === undefined ? process.env.LOAM_SURI?.trim() : readSecretFile(suriFile));
  if (!secret) throw new Error('A signing key is needed: give --suri or --suri-file, or set LOAM_SURI');
  const { KeyError, pairFromSuri } = await import('../../../primitives/crypto/index.ts');
  try {
    const source = suri !== undefined ? '--suri' : suriFile !== undefined ? '--suri-file' : 'LOAM_SURI';
    return pairFromSuri(scheme, checkedSecret(secret, source));
  } catch (error) {
    throw error instanceof KeyError ? new Error(`The signing key is not valid: ${error.message}`) : error;
  }
}
