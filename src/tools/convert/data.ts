// The tree that YAML and JSON are both printed from.
import type { Scalar } from 'yaml';
import { looksLikeBoolean, looksLikeNumber } from '../../values/scalars.js';

/** A string is text, and is quoted if it could be read as anything else. `bare` is a number or a boolean as written. */
export type Data = string | null | { readonly bare: string } | Data[] | Map<string, Data>;

/** A collection that is no longer than this on one line is written on one. */
const SHORT = 72;

function oneLine(data: Data): string {
  if (Array.isArray(data)) return `[${data.map(oneLine).join(', ')}]`;
  if (!(data instanceof Map)) return data === null || typeof data === 'string' ? JSON.stringify(data) : data.bare;
  const entries = [...data].map(([key, value]) => `${JSON.stringify(key)}: ${oneLine(value)}`);
  return entries.length ? `{ ${entries.join(', ')} }` : '{}';
}

/** JSON, with keys in their order and numbers as written. */
export function printJson(data: Data, indent = ''): string {
  const line = oneLine(data);
  if (!(data instanceof Map || Array.isArray(data)) || line.length <= (indent ? SHORT : 2)) return line;
  const inner = `${indent}  `;
  const items = Array.isArray(data)
    ? data.map((item) => printJson(item, inner))
    : [...data].map(([key, value]) => `${JSON.stringify(key)}: ${printJson(value, inner)}`);
  return `${line[0]}\n${inner}${items.join(`,\n${inner}`)}\n${indent}${line.at(-1)}`;
}

function canGoUnquoted(text: string): boolean {
  const isWord = /^[\p{L}_$.][\p{L}\p{N}_$./:#@ -]*$/u.test(text) && !/[: ]$|: | #|^\.(\.\.|inf$|nan$)/i.test(text);
  return isWord && !looksLikeBoolean(text) && !looksLikeNumber(text) && !/^null$/i.test(text);
}

/** YAML in block style down to an entry's fields, and in flow style for what is short below that. */
export async function printYaml(data: Data): Promise<string> {
  const yaml = await import('yaml');
  const scalar = (text: string, isPlain: boolean): Scalar =>
    Object.assign(new yaml.Scalar(text), { type: isPlain ? yaml.Scalar.PLAIN : yaml.Scalar.QUOTE_DOUBLE });
  const toNode = (each: Data, depth: number): unknown => {
    if (typeof each === 'string') return scalar(each, canGoUnquoted(each));
    if (each === null || 'bare' in each) return scalar(each?.bare ?? 'null', true);
    const node = Array.isArray(each) ? new yaml.YAMLSeq() : new yaml.YAMLMap();
    node.items = Array.isArray(each)
      ? each.map((item) => toNode(item, depth + 1))
      : [...each].map(([key, value]) => new yaml.Pair(toNode(key, depth), toNode(value, depth + 1)));
    const isFields = depth === 3 && each instanceof Map && each.size > 1;
    node.flow = depth > 2 && !isFields && oneLine(each).length <= SHORT;
    return node;
  };
  const document = new yaml.Document(undefined, { schema: 'failsafe' });
  document.contents = toNode(data, 0) as typeof document.contents;
  return document
    .toString({ lineWidth: 0, doubleQuotedAsJSON: true, flowCollectionPadding: false })
    .replace(/[\u007f-\u009f\u2028\u2029\ufeff]/g, (char) => `\\u${char.charCodeAt(0).toString(16).padStart(4, '0')}`);
}
