// Any text is a valid junction or password, so a stray line or space gives another key and no error. The text
// has to count as it stands, or keys that are in use would change; these checks say what looks unintended.
// No warning quotes the secret.
import { logger } from '../../../node/support/log.ts';
import { readTextFile } from '../../../node/support/text-file.ts';

const log = logger('keystore');

type Doubt = readonly [pattern: RegExp, cause: string];

const INVISIBLE = /[\p{Cf}\p{Cc}\u00a0]/u;

/** Tested on the junctions and password, with the space before them. A phrase may be laid out in any way. */
const PATH_DOUBTS: readonly Doubt[] = [
  [/\n/, 'goes on after its first line, and the rest is read as junctions or a password'],
  [
    /\s#|\s\/|\/\s|\s$/,
    'has a space beside a slash, before a # or at its end. All after the first slash is read as junctions or a password, a comment too',
  ],
  [INVISIBLE, 'has an invisible character in a junction or its password'],
];

const PASSWORD_DOUBTS: readonly Doubt[] = [
  [/\n/, 'has more than one line, and all of them count'],
  [/\s$/, 'ends in a space or tab, which counts'],
  [/^\s/, 'begins with a space or tab, which counts'],
  [/^(["']).*\1$/, 'is in quotes, which count'],
  [INVISIBLE, 'has an invisible character, which counts'],
];

function warnOf(doubts: readonly Doubt[], text: string, subject: string): void {
  const [, cause] = doubts.find(([pattern]) => pattern.test(text)) ?? [];
  if (cause) log.warn(`${subject} ${cause}. If that is not meant, this is not the key that you want`);
}

/** Gives the secret URI back. `source` completes "The secret in". */
export function checkedSecret(suri: string, source: string): string {
  const slash = suri.indexOf('/');
  if (slash >= 0)
    warnOf(PATH_DOUBTS, suri.slice(suri.slice(0, slash).trimEnd().length), `The secret in ${source}`);
  return suri;
}

export interface PasswordOptions {
  readonly password?: string;
  readonly passwordFilename?: string;
}

/** The line ends that close a file are no part of its password. */
export function passwordFrom({ password, passwordFilename: file }: PasswordOptions): string | undefined {
  const text = file === undefined ? password : readTextFile(file).replace(/\n+$/, '');
  const subject = file === undefined ? 'The password' : 'The password in --password-filename';
  if (text === '') log.warn(`${subject} is empty, so keys are derived with no password`);
  else if (text !== undefined) warnOf(PASSWORD_DOUBTS, text, subject);
  return text;
}
