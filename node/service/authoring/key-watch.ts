// Tells the operator whether the node's session keys let it do what its flags ask for.
import fs from 'node:fs';
import { BABE_KEY_TYPE } from '../../../primitives/consensus/babe.ts';
import { GRANDPA_KEY_TYPE, GrandpaAuthorities } from '../../../primitives/consensus/grandpa.ts';
import { logger } from '../../support/log.ts';
import { Notice } from '../../support/notice.ts';
import { Claims } from './claims.ts';
import type { BabeAuthoring } from './types.ts';

const log = logger('keystore');

const CHECK_MS = 2_000;

export interface Duties {
  readonly authors: boolean;
  readonly votes: boolean;
}

/** A warning is repeated while it holds, and news is told once. */
export type Standing = { readonly warning: string } | { readonly news: string | undefined };

const AUTHORING = { type: BABE_KEY_TYPE, deed: 'author blocks' };
const VOTING = { type: GRANDPA_KEY_TYPE, deed: 'vote' };

function lackOfKeys({ keystore }: BabeAuthoring, { votes }: Duties): string | undefined {
  const lacks = (votes ? [AUTHORING, VOTING] : [AUTHORING]).filter(
    ({ type }) => keystore.publicKeys(type).length === 0,
  );
  if (lacks.length === 0) return undefined;
  const { directory = '' } = keystore;
  const either = (part: 'type' | 'deed') => lacks.map((lack) => lack[part]).join(' or ');
  const state = fs.existsSync(directory) ? `holds no ${either('type')} key` : 'does not exist';
  return (
    `This validator will not ${either('deed')}: its keystore ${JSON.stringify(directory)} ${state}. ` +
    'Check --keystore-path and --base-path, or make keys with author_rotateKeys'
  );
}

/** Who validates is read at the best block, and so is not judged while `isSyncing`. */
export function standingOf(node: BabeAuthoring, duties: Duties, isSyncing: boolean): Standing {
  const { chain, keystore } = node;
  const lack = duties.authors ? lackOfKeys(node, duties) : undefined;
  if (lack) return { warning: lack };
  if (isSyncing || keystore.publicKeys(BABE_KEY_TYPE).length === 0) return { news: undefined };

  const claims = new Claims(node, chain.best);
  const epoch = claims.epochOf(claims.parentSlot);
  const isAuthor = epoch.authorities.some(([key]) => keystore.has(BABE_KEY_TYPE, key));
  if (!duties.authors) {
    const warning =
      "The keystore holds an active validator's key, but without --validator this node neither authors nor votes";
    return isAuthor ? { warning } : { news: undefined };
  }
  const voters = GrandpaAuthorities.decode(
    chain.call(chain.best.hash, 'GrandpaApi_grandpa_authorities', new Uint8Array()),
  );
  const isVoter = duties.votes ? voters.some(([key]) => keystore.has(GRANDPA_KEY_TYPE, key)) : isAuthor;
  if (isAuthor !== isVoter) {
    const [held, lacking] = isAuthor ? [AUTHORING, VOTING] : [VOTING, AUTHORING];
    return {
      warning: `This validator will not ${lacking.deed}: its ${held.type} key is in the active set, but it has no ${lacking.type} key that is. Compare the keystore with session.nextKeys`,
    };
  }
  if (!isAuthor)
    return {
      news: "None of this node's session keys is an active validator's. It will validate once they are set and elected",
    };
  if (claims.usableKeys(epoch).length === 0)
    return {
      warning: 'This validator is disabled on chain for an offence, and authors no blocks until that ends',
    };
  return { news: "This node holds an active validator's session keys" };
}

/** Keys and elections change while a node runs. Gives the function that stops it. */
export function watchKeys(node: BabeAuthoring, duties: Duties, isSyncing: () => boolean): () => void {
  const notice = new Notice(log);
  let lastNews: string | undefined;
  const check = () => {
    try {
      const standing = standingOf(node, duties, isSyncing());
      if ('warning' in standing) {
        notice.warn(standing.warning, standing.warning);
        lastNews = undefined;
        return;
      }
      notice.end();
      if (standing.news !== undefined && standing.news !== lastNews) log.info(standing.news);
      lastNews = standing.news ?? lastNews;
    } catch (error) {
      log.debug({ err: error }, 'Cannot tell whether this node validates');
    }
  };
  check();
  const timer = setInterval(check, CHECK_MS);
  return () => clearInterval(timer);
}
