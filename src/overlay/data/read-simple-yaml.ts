// Most overlays are block mappings and lists of one-line values. Reading those here is many times faster than the
// library, and spares loading it. This reader judges nothing: at anything else, right or wrong, it gives up.
import type { ScalarSpec } from '../../model/overlay.js';
import { fault } from '../../problems/errors.js';
import { LIMITS, TOO_MANY_NODES } from '../../problems/limits.js';
import type { Source } from '../../problems/origin.js';
import { bareScalar, YAML_NULLS, type DataEntry, type DataNode } from './node.js';

class NotSimple extends Error {}

const PLAIN_START = /[\w$/~(^+\\\u00c0-\u1fff\u3040-\ud7ff]|-[\w.]|\.(?!\.\.)/y;
/** Where an unquoted scalar stops, outside brackets and inside them. */
const BLOCK_STOP = /[\n\t\u00a0]|:(?![^ \n\t])| #|$/g;
const FLOW_STOP = /[\n\t\u00a0,[\]{}]|:(?![^ \n\t,[\]{}])| #|$/g;
/** YAML allows 1,024 characters between the start of a key and its colon. */
const LONGEST_KEY = 1000;

/** Reads simple YAML into the nodes that `readYaml` would give. Undefined for any other text. */
export function readSimpleYaml(source: Source): DataNode | undefined {
  try {
    return new SimpleReader(source).document();
  } catch (thrown) {
    if (thrown instanceof NotSimple) return undefined;
    throw thrown;
  }
}

function need(condition: boolean): void {
  if (!condition) throw new NotSimple();
}

class SimpleReader {
  readonly #source: Source;
  readonly #text: string;
  #at = 0;
  #lineStart = 0;
  /** The column at which the current line's content starts; -1 at the end of the file. */
  #indent = 0;
  /** Where the last value ended. */
  #end = 0;
  #nodes = 0;

  constructor(source: Source) {
    this.#source = source;
    this.#text = source.text!;
  }

  document(): DataNode {
    this.#nextLine();
    if (this.#indent === 0 && this.#text.startsWith('---\n', this.#at)) {
      this.#at += 3;
      this.#nextLine();
    }
    if (this.#indent === -1) return { kind: 'constant', value: null, origin: this.#source.at(0) };
    const root = this.#block(0);
    need(this.#indent === -1 && root.kind === 'map');
    return root;
  }

  #skipSpaces(): string | undefined {
    while (this.#text[this.#at] === ' ') this.#at++;
    return this.#text[this.#at];
  }

  #atLineEnd(): boolean {
    const char = this.#skipSpaces();
    if (char !== '#') return char === '\n' || char === undefined;
    return this.#text[this.#at + 1] !== '{' && (this.#at === this.#lineStart || this.#text[this.#at - 1] === ' ');
  }

  /** Passes over line ends and comments, to the next content. */
  #nextLine(): void {
    while (this.#atLineEnd()) {
      this.#at = this.#lineStart = this.#text.indexOf('\n', this.#at) + 1;
      if (this.#at === 0) {
        [this.#at, this.#indent] = [this.#text.length, -1];
        return;
      }
    }
    this.#indent = this.#at - this.#lineStart;
  }

  /** Whether a dash or a colon stands here as a mark, and not as part of a word. */
  #atMark(mark: string): boolean {
    const next = this.#text[this.#at + 1];
    return this.#text[this.#at] === mark && (next === ' ' || next === '\n' || next === undefined);
  }

  #count(depth: number): void {
    need(depth < LIMITS.depth);
    if (++this.#nodes > LIMITS.nodes) throw fault('LIMIT', TOO_MANY_NODES, this.#source.at(this.#at));
  }

  /** A node that starts a line, or follows a dash. */
  #block(depth: number): DataNode {
    const column = this.#at - this.#lineStart;
    if (this.#atMark('-')) return this.#list(column, depth);
    if ('[{'.includes(this.#text[this.#at]!)) return this.#endingLine(this.#inline(depth, BLOCK_STOP));
    const scalar = this.#scalar(depth, BLOCK_STOP);
    this.#skipSpaces();
    return this.#atMark(':') ? this.#map(scalar, column, depth) : this.#endingLine(orNull(scalar));
  }

  #endingLine(node: DataNode): DataNode {
    this.#end = this.#at;
    need(this.#atLineEnd());
    this.#nextLine();
    return node;
  }

  /** What stands under a dash or a key that has nothing more on its line. */
  #below(column: number, depth: number, isUnderKey: boolean): DataNode {
    const origin = this.#source.at((this.#end = this.#at), 0);
    this.#nextLine();
    if (this.#indent > column || (isUnderKey && this.#indent === column && this.#atMark('-')))
      return this.#block(depth);
    this.#count(depth);
    return { kind: 'constant', value: null, origin };
  }

  #list(column: number, depth: number): DataNode {
    const start = this.#at;
    const items: DataNode[] = [];
    this.#count(depth);
    do {
      this.#at++;
      items.push(this.#atLineEnd() ? this.#below(column, depth + 1, false) : this.#block(depth + 1));
    } while (this.#indent === column && this.#atMark('-'));
    need(this.#indent <= column);
    return { kind: 'list', items, origin: this.#source.at(start, this.#end - start) };
  }

  #map(first: ScalarSpec, column: number, depth: number): DataNode {
    const start = first.origin.offset!;
    const entries: DataEntry[] = [];
    this.#count(depth);
    for (let key = first; ; key = this.#scalar(depth, BLOCK_STOP)) {
      this.#colonAfter(key);
      const value = this.#atLineEnd()
        ? this.#below(column, depth + 1, true)
        : this.#endingLine(this.#inline(depth + 1, BLOCK_STOP));
      entries.push({ key, value });
      if (this.#indent !== column) break;
    }
    need(this.#indent < column);
    need(hasUniqueKeys(entries));
    return { kind: 'map', entries, origin: this.#source.at(start, this.#end - start) };
  }

  #colonAfter(key: ScalarSpec): void {
    this.#skipSpaces();
    need(this.#atMark(':') && this.#at++ - key.origin.offset! < LONGEST_KEY);
  }

  /** A scalar, or brackets that close on their own line. */
  #inline(depth: number, stop: RegExp): DataNode {
    const opener = this.#skipSpaces();
    if (opener !== '[' && opener !== '{') return orNull(this.#scalar(depth, stop));
    const start = this.#at++;
    const closer = opener === '[' ? ']' : '}';
    const items: DataNode[] = [];
    const entries: DataEntry[] = [];
    this.#count(depth);
    while (this.#skipSpaces() !== closer) {
      if (opener === '[') items.push(this.#inline(depth + 1, FLOW_STOP));
      else {
        const key = this.#scalar(depth + 1, FLOW_STOP);
        this.#colonAfter(key);
        entries.push({ key, value: this.#inline(depth + 1, FLOW_STOP) });
      }
      if (this.#skipSpaces() !== closer) need(this.#text[this.#at++] === ',');
    }
    need(hasUniqueKeys(entries));
    const origin = this.#source.at(start, ++this.#at - start);
    return opener === '[' ? { kind: 'list', items, origin } : { kind: 'map', entries, origin };
  }

  #scalar(depth: number, stop: RegExp): ScalarSpec {
    const text = this.#text;
    const start = this.#at;
    const mark = text[start];
    this.#count(depth);
    if (mark === '"' || mark === "'") {
      this.#at = text.indexOf(mark, start + 1) + 1;
      const content = text.slice(start + 1, this.#at - 1);
      need(this.#at > 0 && !content.includes('\n') && !(mark === '"' && content.includes('\\')));
      return { kind: 'scalar', text: content, natural: 'text', origin: this.#source.at(start, this.#at - start) };
    }
    PLAIN_START.lastIndex = stop.lastIndex = start;
    need(PLAIN_START.test(text));
    let end = stop.exec(text)!.index;
    while (text[end - 1] === ' ') end--;
    this.#at = end;
    return bareScalar(text.slice(start, end), this.#source.at(start, end - start));
  }
}

function orNull(scalar: ScalarSpec): DataNode {
  const isNull = scalar.natural === 'unknown' && YAML_NULLS.has(scalar.text);
  return isNull ? { kind: 'constant', value: null, origin: scalar.origin } : scalar;
}

function hasUniqueKeys(entries: readonly DataEntry[]): boolean {
  return entries.length < 2 || new Set(entries.map(({ key }) => key.text)).size === entries.length;
}
