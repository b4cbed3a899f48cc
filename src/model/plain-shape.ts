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
/** Not `setPort`, whose body may show the type of `port`. */
const METHOD = /(?:async )?(?!set[A-Z])([\w$]+)\s*\(/y;
const AFTER_METHOD = sticky('');
/** A `this` that may be assigned through, with the member's name if that is plain. `this.a.b` and `this.a()` are none. */
const THIS = /\bthis\b(?!;|\.#?[\w$]+[.(])(?:\.(#?[\w$]+)(?![\w$\\\u0080-\uffff]))?/g;

/** `GAP` takes stack for each character that it passes. */
const LONGEST = 500_000;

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

/** A place in a class's source. */
class Cursor {
  readonly source: string;
  at = 0;

  constructor(source: string) {
    this.source = source;
  }

  /** Moves past what a pattern matches here, and returns whether it does. */
  passes(pattern: RegExp): boolean {
    pattern.lastIndex = this.at;
    if (!pattern.test(this.source)) return false;
    this.at = pattern.lastIndex;
    return true;
  }

  /** As `passes`, with the groups of the match. */
  take(pattern: RegExp): RegExpExecArray | null {
    pattern.lastIndex = this.at;
    const match = pattern.exec(this.source);
    if (match) this.at = pattern.lastIndex;
    return match;
  }
}

/** The shape of a plain class, without its superclasses. Undefined for any other. */
export function plainShape(type: Class, source: string): Shape | undefined {
  const cursor = new Cursor(source);
  const fields = new Map<string, FieldShape>();
  let parameters: readonly undefined[] = NONE;
  if (source.length > LONGEST || !cursor.passes(HEAD)) return undefined;
  takeFields(cursor, FIELD, fields);
  const constructor = cursor.take(CONSTRUCTOR);
  if (constructor) {
    parameters = constructor[1]!.match(/[\w$]+/g)?.map(() => undefined) ?? NONE;
    takeFields(cursor, ASSIGNMENT, fields);
    if (!cursor.passes(CLOSE)) return undefined;
  }
  while (cursor.at < source.length - 1) {
    const method = takeMethod(cursor, type);
    if (!method || mayAddField(method, fields)) return undefined;
  }
  return { fields, parameters, open: false, handedOn: false };
}

/** As in `ShapeReader`, the first initialiser that has a type decides. */
function takeFields(cursor: Cursor, pattern: RegExp, fields: Map<string, FieldShape>): void {
  for (let match; (match = cursor.take(pattern));)
    if (!fields.get(match[1]!)?.type) fields.set(match[1]!, fieldOf(match[2]));
}

/** Where a method ends would take a parser to tell; but the prototype has the method, which knows its own text. */
function takeMethod(cursor: Cursor, type: Class): string | undefined {
  const start = cursor.at;
  const name = cursor.take(METHOD)?.[1];
  const method: unknown = name && Object.getOwnPropertyDescriptor(prototypeOf(type), name)?.value;
  const text = typeof method === 'function' ? Function.prototype.toString.call(method) : undefined;
  if (!text || !cursor.source.startsWith(text, start)) return undefined;
  cursor.at = start + text.length;
  cursor.passes(AFTER_METHOD);
  return text;
}

function mayAddField(method: string, known: ReadonlyMap<string, FieldShape>): boolean {
  THIS.lastIndex = 0;
  for (let use; (use = THIS.exec(method));) if (use[1] === undefined || !known.has(use[1])) return true;
  return false;
}
