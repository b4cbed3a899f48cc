import { NONE } from '../../model/lists.js';
import type { Namespace, Word } from '../../model/overlay.js';
import { fault } from '../../problems/errors.js';
import type { Origin, Source } from '../../problems/origin.js';
import { didYouMean } from '../../problems/suggest.js';
import { parseNamespace, type Prefixes } from '../names.js';
import library from './parser.cjs';
import { decodeReferences, outlineXml, type RawAttribute, type StartTag } from './well-formed.js';

/** An attribute, whose `text` and `origin` are those of its value. */
export interface XmlAttribute extends Word {
  readonly name: string;
  /** Undefined for an attribute with no prefix. */
  readonly prefix: string | undefined;
  readonly nameOrigin: Origin;
}

/** An element, with the namespaces in scope there and its place in the file. */
export interface XmlElement {
  /** Without its prefix. */
  readonly name: string;
  readonly prefix: string;
  readonly scope: Scope;
  /** Without namespace declarations, `xml:*` and `xsi:*`. */
  readonly attributes: readonly XmlAttribute[];
  readonly children: readonly XmlElement[];
  /** Undefined when there is only white space. */
  readonly text: Word | undefined;
  readonly origin: Origin;
}

/** The namespace declarations in force at an element. A URI is judged only when something uses it. */
export class Scope implements Prefixes {
  readonly #parent: Scope | undefined;
  readonly #declared: ReadonlyMap<string, Word>;
  readonly #parsed = new Map<string, Namespace>();

  constructor(declared: ReadonlyMap<string, Word>, parent?: Scope) {
    this.#declared = declared;
    this.#parent = parent;
  }

  uri(prefix: string): string | undefined {
    return this.#declared.get(prefix)?.text ?? this.#parent?.uri(prefix);
  }

  get(prefix: string): Namespace | undefined {
    const word = this.#declared.get(prefix);
    if (!word) return this.#parent?.get(prefix);
    return this.#parsed.get(prefix) ?? this.#parsed.set(prefix, parseNamespace(word.text, word.origin)).get(prefix);
  }

  keys(): string[] {
    return [...this.#declared.keys(), ...(this.#parent?.keys() ?? [])].filter(Boolean);
  }
}

/** What the parser gives with `preserveOrder`: an element (always called `e` here), a text, or a CDATA section. */
interface Parsed {
  readonly e?: readonly Parsed[];
  readonly '#text'?: string;
  readonly '#cdata'?: readonly Parsed[];
}

interface Piece {
  readonly text: string;
  readonly isCdata: boolean;
}

const IGNORED_URIS = ['http://www.w3.org/2001/XMLSchema-instance', 'http://www.w3.org/XML/1998/namespace'];

/** Reads XML into elements with namespaces and origins. Undefined for a file with no element. */
export function readTree(source: Source): XmlElement | undefined {
  const { tags, body, longTexts } = outlineXml(source);
  if (!tags.length) return undefined;
  const parser = new library.XMLParser({
    preserveOrder: true,
    ignoreAttributes: true,
    cdataPropName: '#cdata',
    // The defaults would turn 007 into 7, trim CDATA, and decode some references but not others.
    parseTagValue: false,
    trimValues: false,
    processEntities: false,
    jPath: false,
    // Names come from the outline: the parser throws on <constructor> and renames <toString>.
    transformTagName: (name) => (name.endsWith('/') ? 'e/' : 'e'),
  });
  const restore = (text: string): string =>
    text
      .split('\0')
      .map((part, i) => (i % 2 ? longTexts[Number(part)] : part))
      .join('');
  let next = 0;

  const build = (content: readonly Parsed[], outer: Scope, preserving: boolean): XmlElement => {
    const tag = tags[next++]!;
    const scope = scopeOf(tag, outer, source);
    const origin = source.at(tag.offset + 1, tag.name.length);
    const [prefix = '', name] = split(tag.name, scope, origin);
    const space = tag.attributes.find((attribute) => attribute.name === 'xml:space')?.value;
    const preserve = space ? space === 'preserve' : preserving;
    const attributes = tag.attributes.length ? attributesOf(tag, scope, source) : NONE;
    const children: XmlElement[] = [];
    const pieces: Piece[] = [];
    for (const { e, '#text': text, '#cdata': section } of content) {
      if (e) children.push(build(e, scope, preserve));
      else if (section) pieces.push({ text: section[0]?.['#text'] ?? '', isCdata: true });
      else pieces.push({ text: longTexts.length ? restore(text!) : text!, isCdata: false });
    }
    return {
      name,
      prefix,
      scope,
      attributes,
      children,
      text: textOf(pieces, tag, preserve && !children.length, source),
      origin,
    };
  };

  const origin = source.at(0);
  const outermost = new Scope(
    new Map([
      ['', { text: '', origin }],
      ['xml', { text: IGNORED_URIS[1]!, origin }],
    ]),
  );
  return build((parser.parse(body) as Parsed[])[0]!.e!, outermost, false);
}

function split(written: string, scope: Scope, origin: Origin): [prefix: string | undefined, name: string] {
  const colon = written.indexOf(':');
  if (colon === -1) return [undefined, written];
  const prefix = written.slice(0, colon);
  if (scope.uri(prefix)) return [prefix, written.slice(colon + 1)];
  const advice =
    didYouMean(prefix, prefix.length > 1 ? scope.keys() : []) || ` Add xmlns:${prefix}="urn:app" to the root element.`;
  throw fault('SYNTAX', `The prefix "${prefix}" is not declared.${advice}`, origin);
}

function valueOf({ value, valueOffset }: RawAttribute, source: Source): Word {
  return { text: decodeReferences(value.replace(/[\t\n]/g, ' ')), origin: source.at(valueOffset, value.length) };
}

function isDeclaration({ name }: RawAttribute): boolean {
  return name === 'xmlns' || name.startsWith('xmlns:');
}

function scopeOf({ attributes }: StartTag, outer: Scope, source: Source): Scope {
  if (!attributes.some(isDeclaration)) return outer;
  const declared = attributes.filter(isDeclaration).map((attribute): [string, Word] => {
    const { text, origin } = valueOf(attribute, source);
    if (!text && attribute.name !== 'xmlns')
      throw fault('SYNTAX', `${attribute.name} needs a namespace, such as "urn:app".`, origin);
    return [attribute.name.slice('xmlns:'.length), { text: text.trim(), origin }];
  });
  return new Scope(new Map(declared), outer);
}

function attributesOf(tag: StartTag, scope: Scope, source: Source): XmlAttribute[] {
  const attributes: XmlAttribute[] = [];
  const seen = new Set<string>();
  for (const raw of tag.attributes) {
    const nameOrigin = source.at(raw.offset, raw.name.length);
    const [prefix, name] = isDeclaration(raw) ? [undefined, raw.name] : split(raw.name, scope, nameOrigin);
    const uri = prefix === undefined ? undefined : scope.uri(prefix)!;
    const identity = uri ? `${uri} ${name}` : name;
    if (seen.has(identity))
      throw fault('SYNTAX', `The attribute ${raw.name} is given twice. Keep one of them.`, nameOrigin);
    seen.add(identity);
    if (isDeclaration(raw) || IGNORED_URIS.includes(uri!)) continue;
    const { text, origin } = valueOf(raw, source);
    attributes.push({ name, prefix, nameOrigin, text, origin });
  }
  return attributes;
}

function textOf(pieces: readonly Piece[], tag: StartTag, preserve: boolean, source: Source): Word | undefined {
  const counts = ({ text, isCdata }: Piece): boolean => preserve || isCdata || /[^ \t\n]/.test(text);
  const first = pieces.findIndex(counts);
  if (first === -1) return undefined;
  const last = pieces.findLastIndex(counts);
  const parts = pieces.slice(first, last + 1).map(({ text, isCdata }, i) => {
    if (isCdata) return text;
    // Trimmed before references are decoded, so that &#32; keeps a space.
    const raw = i === 0 && !preserve ? text.trimStart() : text;
    return decodeReferences(i === last - first && !preserve ? raw.trimEnd() : raw);
  });
  const written = source.text!.slice(tag.contentStart, tag.contentEnd).trimEnd();
  const lead = /^(?:\s|<!--[^]*?-->)*/.exec(written.slice(0, 10_000))![0].length;
  return { text: parts.join(''), origin: source.at(tag.contentStart + lead, written.length - lead) };
}
