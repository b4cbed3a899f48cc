// The library's parser and composer each build a tree of their own, which is four fifths of the time that it takes.
// Most overlays are plain: mappings, lists, one-line scalars and comments. For those, data nodes are made straight from
// the library's lexer. At anything else, and at any mistake, this gives up and `readAnyYaml` reads the file; where it
// does not, the two must agree.
import { CST, Lexer } from 'yaml';
import type { ScalarSpec } from '../../model/overlay.js';
import { ContainerError } from '../../problems/errors.js';
import { LIMITS } from '../../problems/limits.js';
import type { Source } from '../../problems/origin.js';
import { requireUniqueKeys, type DataEntry, type DataNode } from './node.js';
import { unquoted } from './yaml-scalars.js';

class NotPlain extends Error {}

/** YAML allows a key 1,024 characters up to its colon. */
const LONGEST_KEY = 1000;
const INDICATORS = '-:,[]{}';
/** The lexer lets a scalar start with these, and the composer does not. */
const RESERVED = ',%|>@`';

/** The data of a plain YAML file that has no mistake. Undefined for any other. */
export function readPlainYaml(source: Source): DataNode | undefined {
  // Where a tab counts as indentation is a subject of its own.
  if (source.text!.includes('\t')) return undefined;
  try {
    return new PlainReader(source).document();
  } catch (error) {
    if (error instanceof NotPlain || error instanceof ContainerError) return undefined;
    throw error;
  }
}

function expect(holds: boolean): asserts holds {
  if (!holds) throw new NotPlain();
}

/** The lexer's tokens one at a time, without space and comments. */
class Tokens {
  /** An indicator, such as `-` or `[`; or `plain`, `quoted`, `---` or `end`. */
  kind = '';
  text = '';
  start = 0;
  column = 0;
  startsLine = true;
  /** Where the token before this one ends; where the spaces after it do; and where its line does, if this is on another. */
  lastEnd = 0;
  lastSpaceEnd = 0;
  lastLineEnd = 0;
  /** Where the latest comment in the first column starts. */
  marginComment = -1;
  readonly #lexemes: Iterator<string, void>;
  #offset = 0;
  #lineStart = 0;

  constructor(text: string) {
    this.#lexemes = new Lexer().lex(text);
  }

  advance(): void {
    this.lastEnd = this.lastSpaceEnd = this.#offset;
    this.startsLine = this.#offset === 0;
    for (;;) {
      const lexeme = this.#lexemes.next().value;
      if (lexeme === undefined) {
        this.#endLine();
        return this.#take('end', '');
      }
      const first = lexeme.charAt(0);
      if (first === ' ') {
        if (this.#offset === this.lastEnd) this.lastSpaceEnd += lexeme.length;
        this.#offset += lexeme.length;
      } else if (first === '\n') {
        this.#lineStart = this.#offset += lexeme.length;
        this.#endLine();
      } else if (first === CST.SCALAR) return this.#take('plain', this.#lexemes.next().value!);
      else if (first === '"' || first === "'") return this.#take('quoted', lexeme);
      else if (first === '#') {
        expect((this.startsLine || this.#offset > this.lastEnd) && lexeme[1] !== '{');
        if (this.#offset === this.#lineStart) this.marginComment = this.#offset;
        this.#offset += lexeme.length;
      } else if (first !== CST.DOCUMENT) {
        expect(lexeme.length === 1 ? INDICATORS.includes(first) : lexeme === '---');
        return this.#take(lexeme, lexeme);
      }
    }
  }

  /** Whether the token in hand is of a kind, and on the line of the one before. */
  continues(kind: string): boolean {
    return this.kind === kind && !this.startsLine;
  }

  #endLine(): void {
    if (!this.startsLine) this.lastLineEnd = this.#offset;
    this.startsLine = true;
  }

  #take(kind: string, text: string): void {
    this.kind = kind;
    this.text = text;
    this.start = this.#offset;
    this.column = kind === 'end' ? -1 : this.#offset - this.#lineStart;
    this.#offset += text.length;
  }
}

/** Each method starts at the first token of what it reads, and ends at the first token after it. */
class PlainReader {
  readonly #source: Source;
  readonly #tokens: Tokens;
  /** The items and entries of the collections that are open. */
  readonly #open: (DataNode | DataEntry)[] = [];
  #nodes = 0;

  constructor(source: Source) {
    this.#source = source;
    this.#tokens = new Tokens(source.text!);
  }

  document(): DataNode {
    const tokens = this.#tokens;
    tokens.advance();
    if (tokens.kind === '---') tokens.advance();
    expect(tokens.startsLine);
    const root = this.#block(0);
    expect(tokens.kind === 'end' && root.kind === 'map' && this.#nodes < LIMITS.nodes);
    return root;
  }

  /** A node where a block may start: first on its line, or after a dash. */
  #block(depth: number): DataNode {
    const { kind, column } = this.#tokens;
    if (kind === '-') return this.#blockList(column, depth + 1);
    const node = this.#inline(depth);
    return this.#tokens.continues(':') ? this.#blockMap(node, column, depth + 1) : node;
  }

  #blockList(column: number, depth: number): DataNode {
    const tokens = this.#tokens;
    const { start } = tokens;
    const first = this.#begin(depth);
    do {
      tokens.advance();
      this.#open.push(tokens.column > column ? this.#block(depth) : this.#empty());
      expect(tokens.startsLine && tokens.column <= column);
    } while (tokens.column === column && tokens.kind === '-');
    return this.#list(first, start, tokens.lastLineEnd);
  }

  #blockMap(firstKey: DataNode, column: number, depth: number): DataNode {
    const tokens = this.#tokens;
    const first = this.#begin(depth);
    for (let next = firstKey; ; next = this.#scalar()) {
      const key = this.#key(next);
      const isBelow = tokens.column > column || (tokens.column === column && tokens.kind === '-');
      const value = !tokens.startsLine ? this.#inline(depth) : isBelow ? this.#block(depth) : this.#empty();
      this.#open.push({ key, value });
      expect(tokens.startsLine && tokens.column <= column);
      if (tokens.column < column) return this.#map(first, firstKey.origin.offset!, tokens.lastLineEnd);
    }
  }

  /** A scalar, or a collection in brackets. */
  #inline(depth: number): DataNode {
    const tokens = this.#tokens;
    const { kind, start } = tokens;
    if (kind !== '[' && kind !== '{') return this.#scalar();
    const close = kind === '[' ? ']' : '}';
    const first = this.#begin(depth + 1);
    tokens.advance();
    while (tokens.kind !== close) {
      this.#open.push(
        kind === '[' ? this.#inline(depth + 1) : { key: this.#key(this.#scalar()), value: this.#inline(depth + 1) },
      );
      if (tokens.kind === ',') tokens.advance();
      else expect(tokens.kind === close);
    }
    // The composer refuses some such comments inside brackets.
    expect(tokens.marginComment < start);
    tokens.advance();
    return kind === '[' ? this.#list(first, start, tokens.lastEnd) : this.#map(first, start, tokens.lastEnd);
  }

  #scalar(): DataNode {
    const { kind, text, start } = this.#tokens;
    expect((kind === 'plain' || kind === 'quoted') && !RESERVED.includes(text.charAt(0)) && !text.includes('\n'));
    this.#nodes++;
    this.#tokens.advance();
    const origin = this.#source.at(start, text.length);
    return kind === 'plain'
      ? unquoted(text, origin)
      : { kind: 'scalar', text: quotedText(text), natural: 'text', origin };
  }

  #empty(): DataNode {
    this.#nodes++;
    return unquoted('', this.#source.at(this.#tokens.lastSpaceEnd, 0));
  }

  /** Takes a node that has been read for a key, and passes its colon. */
  #key(node: DataNode): ScalarSpec {
    const tokens = this.#tokens;
    expect(node.kind === 'scalar' && node.text !== '<<');
    expect(tokens.continues(':') && tokens.start - node.origin.offset! < LONGEST_KEY);
    tokens.advance();
    return node;
  }

  /** Opens a collection. Returns where its content will start in `#open`. */
  #begin(depth: number): number {
    expect(depth < LIMITS.depth / 2 && ++this.#nodes < LIMITS.nodes);
    return this.#open.length;
  }

  #list(first: number, start: number, end: number): DataNode {
    return { kind: 'list', items: this.#open.splice(first) as DataNode[], origin: this.#source.at(start, end - start) };
  }

  #map(first: number, start: number, end: number): DataNode {
    const entries = this.#open.splice(first) as DataEntry[];
    requireUniqueKeys(entries);
    return { kind: 'map', entries, origin: this.#source.at(start, end - start) };
  }
}

function quotedText(source: string): string {
  const type = source.startsWith('"') ? 'double-quoted-scalar' : 'single-quoted-scalar';
  return CST.resolveAsScalar({ type, source, offset: 0, indent: 0 }, true, () => expect(false)).value;
}
