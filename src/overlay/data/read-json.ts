// `JSON.parse` gives no positions, rounds long numbers, and lets a repeated key hide the first.
import type { ScalarSpec } from '../../model/overlay.js';
import { fault, type ContainerError } from '../../problems/errors.js';
import { LIMITS, TOO_DEEP, TOO_MANY_NODES } from '../../problems/limits.js';
import type { Source } from '../../problems/origin.js';
import { bareScalar, requireUniqueKeys, type DataEntry, type DataNode } from './node.js';

const BARE = /(?:-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][+-]?\d+)?|true|false|null)(?![\w.])/y;
const ESCAPE = /\\(?:["\\/bfnrt]|u[\da-fA-F]{4})/y;

/** Reads JSON, with comments allowed, into data nodes. Undefined for a file with nothing in it. */
export function readJson(source: Source): DataNode | undefined {
  const text = source.text!;
  let at = 0;
  let nodes = 0;

  const wrong = (message: string, offset = at): ContainerError =>
    fault('SYNTAX', message, source.at(Math.min(offset, text.trimEnd().length)));

  const expected = (what: string): ContainerError => {
    if (at >= text.length) return wrong(`The file ends where JSON needs ${what}.`);
    const hint = /['“”‘’]/.test(text[at]!) ? ' Text goes in straight double quotes.' : '';
    return wrong(`JSON needs ${what} here.${hint}`);
  };

  /** Moves to the next character that counts, and returns it. */
  const peek = (): string | undefined => {
    for (;;) {
      const char = text[at];
      if (char === ' ' || char === '\n' || char === '\t') at++;
      else if (char !== '/') return char;
      else if (text[at + 1] === '/') at = text.indexOf('\n', at) + 1 || text.length;
      else if (text[at + 1] !== '*') return char;
      else if (text.includes('*/', at + 2)) at = text.indexOf('*/', at + 2) + 2;
      else throw wrong('This comment has no closing */.');
    }
  };

  const string = (): ScalarSpec => {
    const start = at++;
    let escaped = false;
    for (let char; (char = text[at]) !== '"'; at++) {
      if (char === undefined || char === '\n') throw wrong('This text has no closing ".', start);
      if (char < ' ') throw wrong('A control character in JSON text must be escaped, as \\t for a tab.');
      if (char !== '\\') continue;
      ESCAPE.lastIndex = at;
      if (!ESCAPE.test(text)) throw wrong('In JSON a backslash starts an escape. Write \\\\ for the character itself.');
      escaped = true;
      at++;
    }
    at++;
    const content = escaped ? (JSON.parse(text.slice(start, at)) as string) : text.slice(start + 1, at - 1);
    return { kind: 'scalar', text: content, natural: 'text', origin: source.at(start, at - start) };
  };

  const sequence = <T>(close: string, depth: number, read: (depth: number) => T): T[] => {
    if (depth >= LIMITS.depth) throw fault('LIMIT', TOO_DEEP, source.at(at));
    const items: T[] = [];
    at++;
    while (peek() !== close) {
      items.push(read(depth + 1));
      if (peek() === close) break;
      if (peek() !== ',') throw expected(`a comma or ${close}`);
      const comma = at++;
      if (peek() === close) throw wrong(`JSON allows no comma before ${close}. Remove it.`, comma);
    }
    at++;
    return items;
  };

  const entry = (depth: number): DataEntry => {
    if (peek() !== '"') throw expected('a key in double quotes');
    const key = string();
    if (peek() !== ':') throw expected('a colon');
    at++;
    nodes++;
    return { key, value: value(depth) };
  };

  const value = (depth: number): DataNode => {
    const char = peek();
    const start = at;
    if (++nodes > LIMITS.nodes) throw fault('LIMIT', TOO_MANY_NODES, source.at(at));
    if (char === '"') return string();
    if (char === '[') return { kind: 'list', items: sequence(']', depth, value), origin: source.at(start, at - start) };
    if (char === '{') {
      const entries = sequence('}', depth, entry);
      requireUniqueKeys(entries);
      return { kind: 'map', entries, origin: source.at(start, at - start) };
    }
    BARE.lastIndex = at;
    const bare = BARE.exec(text)?.[0];
    if (!bare) throw expected('a value: "text", a number, true, false, null, [ or {');
    const origin = source.at(start, bare.length);
    at += bare.length;
    return bare === 'null' ? { kind: 'constant', value: null, origin } : bareScalar(bare, origin);
  };

  if (peek() === undefined) return undefined;
  const root = value(0);
  if (peek() !== undefined)
    throw wrong('The JSON value has ended, and there is more after it. Check the brackets above.');
  return root;
}
