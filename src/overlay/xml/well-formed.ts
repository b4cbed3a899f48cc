// fast-xml-parser reads on through most mistakes, and its validator misses some, so XML's rules are checked here first.
import { fault, type ContainerError } from '../../problems/errors.js';
import { LIMITS, TOO_DEEP, TOO_MANY_NODES } from '../../problems/limits.js';
import type { Source } from '../../problems/origin.js';

/** An attribute as written. The parser gives attributes no positions, so they are taken from here. */
export interface RawAttribute {
  readonly name: string;
  readonly offset: number;
  readonly value: string;
  readonly valueOffset: number;
}

export interface StartTag {
  readonly name: string;
  readonly offset: number;
  readonly attributes: readonly RawAttribute[];
  readonly contentStart: number;
  contentEnd: number;
}

/** A well-formed document: its start tags in order, and its root element without processing instructions. */
export interface Outline {
  readonly tags: readonly StartTag[];
  readonly body: string;
}

const NAME_START = String.raw`A-Za-z_\u00c0-\u00d6\u00d8-\u00f6\u00f8-\u02ff\u0370-\u037d\u037f-\u1fff\u200c-\u200d\u2070-\u218f\u2c00-\u2fef\u3001-\ud7ff\uf900-\ufdcf\ufdf0-\ufffd\u{10000}-\u{effff}`;
const PART = String.raw`[${NAME_START}][\u0300-\u036f${NAME_START}\d.\u00b7\u203f\u2040-]*`;
const NAME = new RegExp(`${PART}(?::${PART})?`, 'uy');
// eslint-disable-next-line no-control-regex -- the characters that XML forbids
const ILLEGAL = /[\u0000-\u0008\u000b\u000c\u000e-\u001f\ufffe\uffff]|\p{Surrogate}/u;
const REFERENCE = /&(?:#(\d+);|#x([\da-fA-F]+);|(\w+);)?/g;
const ENTITIES = new Map(Object.entries({ lt: '<', gt: '>', amp: '&', quot: '"', apos: "'" }));
const DECLARATION =
  /<\?xml\s+version\s*=\s*(["'])1\.\d+\1(\s+encoding\s*=\s*(["'])[A-Za-z][\w.-]*\3)?(\s+standalone\s*=\s*(["'])(yes|no)\5)?\s*\?>/y;
const DOCTYPE = /<!DOCTYPE\s+[\w:.-]+(\s+(SYSTEM|PUBLIC\s+("[^"]*"|'[^']*'))\s+("[^"]*"|'[^']*'))?\s*(\[\s*\]\s*)?>/y;

/** Replaces references by their characters, in text that has been checked. */
export function decodeReferences(text: string): string {
  if (!text.includes('&')) return text;
  return text.replace(REFERENCE, (_, decimal?: string, hex?: string, name?: string) =>
    name ? ENTITIES.get(name)! : String.fromCodePoint(decimal ? Number(decimal) : parseInt(hex!, 16)),
  );
}

/** Checks that a text is well-formed XML, and throws at the first place where it is not. */
export function outlineXml(source: Source): Outline {
  const text = source.text!;
  const tags: StartTag[] = [];
  const open: StartTag[] = [];
  const body: string[] = [];
  let bodyFrom = 0;
  let nodes = 0;
  let at = 0;

  const wrong = (message: string, offset = at, length = 1): ContainerError =>
    fault('SYNTAX', message, source.at(Math.min(offset, text.trimEnd().length), length));
  const match = (pattern: RegExp): string | undefined => {
    pattern.lastIndex = at;
    const found = pattern.exec(text)?.[0];
    at += found?.length ?? 0;
    return found;
  };
  const skipSpace = (): boolean => {
    const from = at;
    while (text[at] === ' ' || text[at] === '\n' || text[at] === '\t') at++;
    return at > from;
  };
  const skipPast = (closer: string, from: number, what: string): void => {
    const end = text.indexOf(closer, from);
    if (end === -1) throw wrong(`This ${what} has no closing ${closer}.`);
    at = end + closer.length;
  };

  const checkReferences = (content: string, offset: number): void => {
    if (!content.includes('&')) return;
    for (const { 0: whole, 1: decimal, 2: hex, 3: name, index } of content.matchAll(REFERENCE)) {
      const here = (message: string): ContainerError => wrong(message, offset + index, whole.length);
      if (whole === '&') throw here('In XML a plain & is written &amp;. In an expression, "and" does for &&.');
      if (name && !ENTITIES.has(name))
        throw here(`XML does not know ${whole}. Write the character itself, or its number, as in &#160;.`);
      const code = decimal ? Number(decimal) : parseInt(hex ?? '20', 16);
      if (code > 0x10ffff || ILLEGAL.test(String.fromCodePoint(code)))
        throw here(`${whole} is not a character that XML allows.`);
    }
  };

  const attribute = (tag: string): RawAttribute => {
    const offset = at;
    const name = match(NAME);
    if (!name)
      throw wrong(
        at < text.length && text[at] !== '<'
          ? `This cannot stand in the tag <${tag}>. Write name="value", or end the tag with > or />.`
          : `The tag <${tag}> has no closing >.`,
      );
    skipSpace();
    if (text[at++] !== '=') throw wrong(`The attribute ${name} needs a value: ${name}="…".`, offset, name.length);
    skipSpace();
    const mark = text[at];
    if (mark !== '"' && mark !== "'") {
      throw wrong(
        `The value of ${name} needs ${/[“”„‘’]/.test(mark ?? '') ? 'straight quotes, not curly ones' : 'quotes'}: ${name}="…".`,
      );
    }
    const valueOffset = at + 1;
    skipPast(mark, valueOffset, 'value');
    const value = text.slice(valueOffset, at - 1);
    if (value.includes('<')) {
      throw wrong(
        `The value of ${name} lacks its closing ${mark}, or has a < in it, which is written &lt; ("lt" in an expression).`,
        valueOffset - 1,
      );
    }
    checkReferences(value, valueOffset);
    return { name, offset, value, valueOffset };
  };

  const startTag = (): void => {
    const offset = at++;
    const name = match(NAME);
    if (!name)
      throw wrong(
        'In XML text a plain < is written &lt;. In an expression "lt" does for it; or use <![CDATA[…]]>.',
        offset,
      );
    if (!open.length && tags.length)
      throw wrong(`A file has one root element, and <${name}> comes after its end. Move it inside.`, offset);
    if (!open.length) bodyFrom = offset;
    const attributes: RawAttribute[] = [];
    for (let spaced = skipSpace(); text[at] !== '>' && !text.startsWith('/>', at); spaced = skipSpace()) {
      const read = attribute(name);
      if (!spaced) throw wrong(`A space is missing before the attribute ${read.name}.`, read.offset);
      attributes.push(read);
    }
    const isEmpty = text[at] === '/';
    at += isEmpty ? 2 : 1;
    const tag = { name, offset, attributes, contentStart: at, contentEnd: at };
    if (open.length >= LIMITS.depth) throw fault('LIMIT', TOO_DEEP, source.at(offset));
    if ((nodes += 1 + attributes.length) > LIMITS.nodes) throw fault('LIMIT', TOO_MANY_NODES, source.at(offset));
    tags.push(tag);
    if (!isEmpty) open.push(tag);
    else if (!open.length) body.push(text.slice(bodyFrom, at));
  };

  const unclosed = ({ name, offset }: StartTag): ContainerError =>
    wrong(`<${name}> is never closed. Add </${name}>, or write <${name}/>.`, offset, name.length + 1);

  const endTag = (): void => {
    const offset = at;
    at += 2;
    const name = match(NAME) ?? '';
    skipSpace();
    if (text[at++] !== '>' || !name) throw wrong('An end tag is written </name>, with nothing else in it.', offset);
    const tag = open.pop();
    if (!tag) throw wrong(`</${name}> closes nothing. Remove it.`, offset, at - offset);
    if (tag.name !== name) {
      if (open.some((outer) => outer.name === name)) throw unclosed(tag);
      throw wrong(
        `</${name}> does not match <${tag.name}> on line ${source.position(tag.offset).line}. Write </${tag.name}>.`,
        offset,
        at - offset,
      );
    }
    tag.contentEnd = offset;
    if (!open.length) body.push(text.slice(bodyFrom, at));
  };

  const instruction = (): void => {
    const offset = at;
    // White space before the declaration breaks the letter of XML, and cannot be misread.
    if (!text.slice(0, Math.min(at, 1000)).trim() && match(DECLARATION)) return;
    at += 2;
    const target = match(NAME);
    if (!target || /^xml$/i.test(target) || !/^(\s|\?>)/.test(text.slice(at, at + 2))) {
      throw wrong(
        'An XML declaration comes first in the file, and is written <?xml version="1.0" encoding="UTF-8"?>.',
        offset,
      );
    }
    at = offset;
    skipPast('?>', offset + 2, 'instruction');
    if (!open.length) return;
    body.push(text.slice(bodyFrom, offset));
    bodyFrom = at;
  };

  const declaration = (): void => {
    const offset = at;
    if (text.startsWith('<!--', at)) {
      skipPast('-->', at + 4, 'comment');
      const dashes = text.indexOf('--', offset + 4);
      if (dashes < at - 3) throw wrong('An XML comment cannot have -- in it, or another comment.', dashes, 2);
    } else if (text.startsWith('<![CDATA[', at) && open.length) skipPast(']]>', at, 'CDATA section');
    else if (!text.startsWith('<!DOCTYPE', at))
      throw wrong('Only a comment <!-- … --> or, inside an element, <![CDATA[…]]> can start with <!.');
    else if (tags.length || !match(DOCTYPE))
      throw wrong('A DOCTYPE cannot declare entities or anything else here. Remove it, and use ${placeholders}.');
  };

  const illegal = text.search(ILLEGAL);
  if (illegal !== -1) throw wrong('XML does not allow this control character. Remove it.', illegal);
  while (at < text.length) {
    const next = text.indexOf('<', at);
    const content = text.slice(at, next === -1 ? undefined : next);
    if (!open.length && /[^ \t\n]/.test(content)) {
      throw wrong(
        'Text stands outside the root element. Remove it, or make it a comment: <!-- … -->.',
        at + content.search(/[^ \t\n]/),
      );
    }
    if (content.includes(']]>')) throw wrong('In XML text ]]> is written ]]&gt;.', at + content.indexOf(']]>'), 3);
    checkReferences(content, at);
    if (next === -1) break;
    at = next;
    const kind = text[at + 1];
    (kind === '/' ? endTag : kind === '?' ? instruction : kind === '!' ? declaration : startTag)();
  }
  if (open.length) throw unclosed(open.at(-1)!);
  return { tags, body: body.join('') };
}
