// The regular expressions that mean the same on every Node. Newer engines accept more syntax, and each has its
// own edition of Unicode's tables.

/** The few properties that no edition of Unicode can change are passed over. */
const ESCAPE = /\\(?:[pP]\{(?:Any|ASCII|ASCII_Hex_Digit|Surrogate)\}|(.))/gs;
const ESCAPE_OR_CLASS = /\\.|\[(?:\\.|[^\]\\])*\]/gs;
/** Any group but a plain, a non-capturing or a lookaround one. */
const SPECIAL_GROUP = /\(\?(?![:=!]|<[=!])(?:<([\w$]+)>)?/g;

/** Says what a pattern holds that a runtime may not use. It may assume that some engine accepts the pattern. */
export function patternProblem(source: string, flags: string): string | undefined {
  if (/[^dgimsuvy]/.test(flags)) return 'a flag that not every Node knows';
  const escaped = Array.from(source.matchAll(ESCAPE), ([, letter]) => letter).join('');
  if (/[uv]/.test(flags) && /[^\WbBcdDfknqrsStuvwWx\d]/.test(escaped))
    return "a Unicode property, whose members depend on the Node's edition of Unicode";
  if (flags.includes('i') && (/[\u0100-\uffff]/.test(source) || /[1-9ku]/.test(escaped)))
    return "the i flag with a backreference or a letter beyond Latin-1, whose case depends on the Node's edition of Unicode";
  const skeleton = source.replace(ESCAPE_OR_CLASS, '_');
  const names = Array.from(skeleton.matchAll(SPECIAL_GROUP), ([, name]) => name);
  if (names.includes(undefined) || /[*+?]\+/.test(skeleton)) return 'syntax that not every Node knows';
  return new Set(names).size < names.length
    ? 'two groups of one name, which not every Node allows'
    : undefined;
}
