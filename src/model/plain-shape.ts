// Most classes that overlays configure are plain: literal fields, a constructor that only assigns, and methods that add
// no field. Patterns read those many times faster than a parser. At anything else they give up, and `ShapeReader`
// reads the class; where they do not, the two must agree.
import type { FieldShape, Shape } from './shape-reader.js';
import { NONE } from './lists.js';
import { prototypeOf, recordOf, type Class, type TypeRef } from './types.js';

/** White space and comments. Each can match in one way only, so nothing inside a comment is taken for code. */
const GAP = String.raw`(?:\s|//.*\r?\n|/\*(?:[^*]|\*(?!/))*\*/)*`;
const NAME = String.raw`[A-Za-z_$][\w$]*`;
const VALUE = String.raw`'[^'\\\n]*'|"[^"\\\n]*"|-?\d[\d_]*(?:\.\d+)?(?:e\d+)?|![01]|\[\]|\{\}|new (?:Map|Set)\(\)|${NAME}`;
const END = String.raw`\s*(?:;|(?=\}))`;
const NAMES = String.raw`\([\w$\s,]*\)`;

const sticky = (pattern: string): RegExp => new RegExp(pattern + GAP, 'y');
const HEAD = sticky(String.raw`class(?: ${NAME})?(?: extends ${NAME}(?:\.${NAME})*)?\s*\{`);
const FIELD = sticky(String.raw`(#?${NAME})(?:\s*=\s*(${VALUE}))?${END}`);
const CONSTRUCTOR = sticky(String.raw`constructor\s*(${NAMES})\s*\{${GAP}(?:super(?:${NAMES}|\(\.\.\.${NAME}\));)?`);
const ASSIGNMENT = sticky(String.raw`this\.(#?${NAME})\s*=\s*(${VALUE})${END}`);
const CLOSE = sticky(String.raw`\}`);
const METHOD = /(?:async )?([\w$]+)\s*\(/y;
const AFTER_METHOD = sticky('');
/** A use of `this`, with the member that it reads, if it is a plain one, and whether it goes on to call or read that. */
const THIS = /\bthis\b(?:;|\.(#?[\w$]+)(?![\w$\\\u0080-\uffff])([.(])?)?/g;

const UNTYPED: FieldShape = { type: undefined, initialiser: undefined };
const TYPES = new Map<string, TypeRef>([
  ...['true', 'false', '!0', '!1'].map((text) => [text, Boolean] as const),
  ['Infinity', Number],
  ['NaN', Number],
  ['[]', Array],
  ['{}', recordOf(Object)],
  ['new Map()', Map],
  ['new Set()', Set],
]);

function fieldOf(initialiser: string | undefined): FieldShape {
  if (initialiser === undefined) return UNTYPED;
  const first = initialiser[0]!;
  const isNumber = first === '-' || (first >= '0' && first <= '9');
  const type = first === "'" || first === '"' ? String : isNumber ? Number : TYPES.get(initialiser);
  return type ? { type, initialiser } : UNTYPED;
}

/** The shape of a plain class, without its superclasses. Undefined for any other. */
export function plainShape(type: Class, source: string): Shape | undefined {
  const fields = new Map<string, FieldShape>();
  let parameters: readonly undefined[] = NONE;
  let at = 0;

  const take = (pattern: RegExp): RegExpExecArray | null => {
    pattern.lastIndex = at;
    const match = pattern.exec(source);
    if (match) at = pattern.lastIndex;
    return match;
  };
  const takeFields = (pattern: RegExp): void => {
    for (let match; (match = take(pattern));)
      if (!fields.get(match[1]!)?.type) fields.set(match[1]!, fieldOf(match[2]));
  };

  if (!take(HEAD)) return undefined;
  takeFields(FIELD);
  const constructor = take(CONSTRUCTOR);
  if (constructor) {
    parameters = constructor[1]!.match(/[\w$]+/g)?.map(() => undefined) ?? NONE;
    takeFields(ASSIGNMENT);
    if (!take(CLOSE)) return undefined;
  }
  while (at < source.length - 1) {
    // Where a method ends would take a parser to tell, but the prototype has the method, and that knows its own text.
    const start = at;
    const name = take(METHOD)?.[1];
    const method: unknown = name && Object.getOwnPropertyDescriptor(prototypeOf(type), name)?.value;
    const text = typeof method === 'function' ? Function.prototype.toString.call(method) : undefined;
    if (!text || !source.startsWith(text, start) || /^set[A-Z]/.test(name!) || mayAddField(text, fields))
      return undefined;
    at = start + text.length;
    take(AFTER_METHOD);
  }
  return { fields, parameters, open: false, handedOn: false };
}

function mayAddField(method: string, known: ReadonlyMap<string, FieldShape>): boolean {
  THIS.lastIndex = 0;
  for (let use; (use = THIS.exec(method));) {
    const isHarmless = use[1] === undefined ? use[0] === 'this;' : use[2] !== undefined || known.has(use[1]);
    if (!isHarmless) return true;
  }
  return false;
}
