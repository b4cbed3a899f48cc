import { append } from '../model/lists.js';
import type { PropertySpec, ScalarSpec, ValueSpec } from '../model/overlay.js';
import { ContainerError, fault, originOf } from '../problems/errors.js';
import { reserveHeap } from '../problems/heap.js';
import { LIMITS, TOO_DEEP } from '../problems/limits.js';
import type { Origin } from '../problems/origin.js';
import { listOf, quote } from '../problems/print.js';
import { isSecretName, type Secrets } from '../problems/secrets.js';
import { didYouMean, maySuggest } from '../problems/suggest.js';
import { describeUses, variableNames, type PropertyUse } from './property-uses.js';
import { listText, mapScalars, toData } from './structured-text.js';
import {
  escapeTemplate,
  isTemplate,
  malformedSecret,
  parseTemplate,
  type ExpressionPart,
  type PlaceholderPart,
  type TemplatePart,
} from './template.js';

/** Values by name, as `process.env` has them. */
export type Environment = Readonly<Record<string, string | undefined>>;

/** Everything that placeholders are looked up in, in the order in which they are. */
export interface PropertySources {
  /** From hot-fix layers, first layer first. */
  readonly hotfix: readonly ReadonlyMap<string, PropertySpec>[];
  readonly option: Readonly<Record<string, unknown>>;
  readonly env: Environment;
  /** From the other layers, first layer first. */
  readonly base: readonly ReadonlyMap<string, PropertySpec>[];
}

/** A text with its placeholders filled. */
export interface Expansion {
  /** Never two plain pieces in a row. */
  readonly parts: readonly (string | ExpressionPart)[];
  readonly uses: readonly PropertyUse[];
  /** If the text is one placeholder for a list: that list, with its own placeholders filled. `parts` has it as text. */
  readonly list?: ValueSpec | undefined;
}

/** Nested properties can double at each step, so what they expand to is bounded as a file is. */
const MOST_CHARACTERS = LIMITS.fileBytes;
const TOO_LONG = 'These placeholders expand to more than 32 MiB.';

/** The definitions of each property in some layers, first layer first. */
export type Definitions = Map<string, PropertySpec[]>;

/** Adds the properties of further layers to `definitions`, and returns that. */
export function addDefinitions(definitions: Definitions, layers: PropertySources['base']): Definitions {
  for (const layer of layers) for (const [name, word] of layer) append(definitions, name, word);
  return definitions;
}

/** Looks properties up and fills placeholders. Only an overlay's own text is expanded; all else is data. */
export class Properties {
  readonly env: Environment;
  /** How many times a property has been asked for. */
  lookUps = 0;
  readonly #sources: PropertySources;
  readonly #secrets: Secrets;
  readonly #expanded = new Map<PropertySpec, Expansion>();
  /** Those of them that are made from a secret. */
  readonly #holdingSecrets = new Set<PropertySpec>();
  /** The variable that sets each property, if one does. Asking `process.env` is slow. */
  readonly #variables = new Map<string, string | undefined>();
  /** The definitions that are being expanded, the outermost first. */
  readonly #expanding: { readonly name: string; readonly word: PropertySpec }[] = [];
  /** Each ring's problem, under all its members, so that it is reported once. */
  readonly #rings = new Map<PropertySpec, ContainerError>();

  #snapshot: unknown;
  readonly #earlier: Definitions | undefined;
  readonly #indexes: Partial<Record<'hotfix' | 'base', Definitions>> = {};

  /** `earlier` holds layers that come before those of `sources.base`. */
  constructor(sources: PropertySources, secrets: Secrets, earlier?: Definitions) {
    this.#earlier = earlier;
    this.env = sources.env;
    this.#sources = sources;
    this.#secrets = secrets;
  }

  /** All that a look-up can find at present, as data to compare with that of another plan. */
  get snapshot(): unknown {
    if (this.#snapshot) return this.#snapshot;
    const { hotfix, option, env, base } = this.#sources;
    const written = [hotfix, base].map((layers) => layers.filter(({ size }) => size > 0));
    return (this.#snapshot = [written, JSON.stringify([Object.entries(option).map(describeOption), env])]);
  }

  /** The names that the overlays and the option define. */
  names(): string[] {
    const { hotfix, option, base } = this.#sources;
    return [
      ...new Set([
        ...[this.#earlier ?? new Map<string, PropertySpec>(), ...base, ...hotfix].flatMap((layer) => [...layer.keys()]),
        ...Object.keys(option),
      ]),
    ];
  }

  /** A property's value as text. An expression in it is shown as written. */
  get(name: string): string | undefined {
    const parts = this.#lookUp(name)?.parts;
    return parts && textOf(parts);
  }

  /** Where a property's value comes from, through any others. */
  usesOf(name: string): readonly PropertyUse[] {
    return this.#lookUp(name)?.uses ?? [];
  }

  /** A sentence on what filled the placeholders of a text, to end a message about its value. Empty if it has none. */
  describeSources(text: string, origin: Origin): string {
    return describeUses(this.expand(text, origin).uses);
  }

  expand(text: string, origin: Origin): Expansion {
    return isTemplate(text) ? this.#fillWhole(parseTemplate(text, origin)) : { parts: text ? [text] : [], uses: [] };
  }

  /** Expands a text that is needed before any bean exists, and so can hold no expression. */
  expandText(text: string, origin: Origin): string {
    return isTemplate(text) ? plainText(this.expand(text, origin), origin) : text;
  }

  /** Fills a template, and names in one problem all the properties that it lacks. */
  #fillWhole(template: readonly TemplatePart[]): Expansion {
    try {
      return this.#fill(template);
    } catch (error) {
      if (!(error instanceof ContainerError) || error.code !== 'MISSING_PROPERTY') throw error;
      const origin = originOf(error);
      const required = template.flatMap((part) =>
        typeof part !== 'string' && part.kind === 'placeholder' && !part.fallback ? [part] : [],
      );
      const first = required.findIndex((part) => part.origin === origin);
      if (first === -1) throw error;
      const names = required
        .slice(first)
        .flatMap(({ name }) => (name.length === 1 && typeof name[0] === 'string' ? [name[0].trim()] : []));
      const others = [...new Set(names)].slice(1).filter((name) => !this.#isSet(name));
      if (!others.length) throw error;
      throw fault(
        error.code,
        `${error.message} This value also lacks ${listOf(others.map((name) => quote(name)))}.`,
        origin,
      );
    }
  }

  #isSet(name: string): boolean {
    const { option, env } = this.#sources;
    const isData = option[name] !== undefined || variableNames(name).some((each) => env[each] !== undefined);
    return isData || this.#definitions('hotfix', name).length + this.#definitions('base', name).length > 0;
  }

  /** Many layers are indexed, or each look-up would go through them all. */
  #definitions(kind: 'hotfix' | 'base', name: string): readonly PropertySpec[] {
    const layers = this.#sources[kind];
    const index = layers.length > 8 ? (this.#indexes[kind] ??= addDefinitions(new Map(), layers)) : undefined;
    const own = index ? (index.get(name) ?? []) : layers.flatMap((layer) => layer.get(name) ?? []);
    return (kind === 'base' && this.#earlier?.get(name)?.concat(own)) || own;
  }

  #fill(template: readonly TemplatePart[]): Expansion {
    const parts: (string | ExpressionPart)[] = [];
    const uses = new Map<string, PropertyUse>();
    let size = 0;
    let list: ValueSpec | undefined;
    for (const part of template) {
      const isPlaceholder = typeof part !== 'string' && part.kind === 'placeholder';
      const filled: Expansion = isPlaceholder
        ? this.#placeholder(part)
        : { parts: [part as string | ExpressionPart], uses: [] };
      if (template.length === 1) ({ list } = filled);
      for (const use of filled.uses) uses.set(use.name, use);
      for (const piece of filled.parts) {
        reserveHeap(100);
        size += typeof piece === 'string' ? piece.length : LIMITS.expressionLength;
        if (size > MOST_CHARACTERS && isPlaceholder) throw fault('LIMIT', TOO_LONG, part.origin);
        if (typeof piece === 'string' && typeof parts.at(-1) === 'string') parts.push((parts.pop() as string) + piece);
        else parts.push(piece);
      }
    }
    return { parts, uses: [...uses.values()], list };
  }

  #placeholder({ name: nameParts, fallback, origin }: PlaceholderPart): Expansion {
    const name = plainText(this.#fill(nameParts), origin).trim();
    const found = this.#lookUp(name, origin);
    // As in a shell, the default also stands in for a value that is set but empty.
    if (found && (found.parts.length || !fallback)) return found;
    if (fallback) {
      const { origin: emptyAt, hides } = found?.uses.at(-1) ?? {};
      return this.#noted(this.#fill(fallback), { name, origin: { label: 'its default' }, emptyAt, hides });
    }
    if (this.#expanding.at(-1)?.name === name) {
      const message = `The property "${name}" is defined by itself, in a cycle, and nothing else sets it. Give a default: \${${name}:-value}.`;
      throw fault('MISSING_PROPERTY', message, origin);
    }
    const known = maySuggest(this) ? [...this.names(), ...Object.keys(this.env)] : [];
    const ways = `Set the environment variable ${variableNames(name)[1]}, define it under "properties", or give a default: \${${name}:-value}.`;
    throw fault('MISSING_PROPERTY', `The property "${name}" is not set.${didYouMean(name, known)} ${ways}`, origin);
  }

  #lookUp(name: string, asker?: Origin): Expansion | undefined {
    this.lookUps++;

    const { option, env } = this.#sources;
    // In its own definition, as in `tags: "${tags},eu"`, a name means the value that it would otherwise have.
    const isBuiltOn = (word: PropertySpec): boolean =>
      this.#expanding.at(-1)?.name === name && this.#expanding.some((each) => each.word === word);
    const written = (kind: 'hotfix' | 'base'): Expansion | undefined => {
      const word = this.#definitions(kind, name).findLast((each) => !isBuiltOn(each));
      return word && this.#noted(this.#expandWord(name, word, asker), { name, origin: word.origin });
    };
    const data = (values: Readonly<Record<string, unknown>>, key: string, label: string): Expansion | undefined => {
      const value = Object.hasOwn(values, key) ? values[key] : undefined;
      if (value === undefined || value === null) return undefined;
      const text = Array.isArray(value) ? listText(value) : String(value);
      const hides = this.#definitions('base', name).at(-1)?.origin;
      return this.#noted({ parts: text ? [text] : [], uses: [] }, { name, origin: { label }, hides });
    };
    const variable = (): Expansion | undefined => {
      const isSet = (each: string): boolean => Object.hasOwn(env, each) && env[each] !== undefined;
      if (!this.#variables.has(name)) this.#variables.set(name, variableNames(name).find(isSet));
      const key = this.#variables.get(name);
      return key === undefined ? undefined : data(env, key, `env ${key}`);
    };
    return written('hotfix') ?? data(option, name, 'the properties option') ?? variable() ?? written('base');
  }

  #expandWord(name: string, word: PropertySpec, asker: Origin | undefined): Expansion {
    const known = this.#expanded.get(word);
    if (this.#holdingSecrets.has(word)) this.#secrets.sightings++;
    if (known) return known;
    const start = this.#expanding.findIndex((each) => each.word === word);
    if (start !== -1) {
      const ring = this.#expanding.slice(start);
      const path = [...ring.map((each) => each.name), name].join(' -> ');
      const error = fault(
        'EXPRESSION',
        `These properties are defined by each other: ${path}. Give one of them a plain value.`,
        asker,
      );
      for (const each of ring) this.#rings.set(each.word, error);
    }
    if (this.#rings.has(word)) throw this.#rings.get(word)!;
    if (this.#expanding.length > LIMITS.depth) throw fault('LIMIT', TOO_DEEP, asker);
    this.#expanding.push({ name, word });
    try {
      const { sightings } = this.#secrets;
      const expansion = word.list ? this.#expandList(word.list) : this.expand(word.text, word.origin);
      if (this.#secrets.sightings > sightings) this.#holdingSecrets.add(word);
      return this.#expanded.set(word, expansion).get(word)!;
    } catch (error) {
      // The message for bad syntax repeats the text.
      const isSyntax = error instanceof ContainerError && error.code === 'EXPRESSION' && !this.#rings.has(word);
      throw isSyntax && isSecretName(name) ? malformedSecret(`The property "${name}"`, originOf(error)) : error;
    } finally {
      this.#expanding.pop();
    }
  }

  /** Fills the placeholders in a list. An item that is a placeholder for another list gives way to that one's items. */
  #expandList(written: ValueSpec): Expansion {
    const uses = new Map<string, PropertyUse>();
    let size = 0;
    const filled = (spec: ValueSpec): ValueSpec[] => {
      if (spec.kind === 'list') return [{ kind: 'list', items: spec.items.flatMap(filled), origin: spec.origin }];
      if (spec.kind === 'map') {
        const one = (part: ValueSpec): ValueSpec => (part.kind === 'scalar' ? scalar(part) : filled(part)[0]!);
        return [{ ...spec, entries: spec.entries.map(({ key, value }) => ({ key: one(key), value: one(value) })) }];
      }
      const result = spec.kind === 'scalar' ? scalar(spec) : spec;
      return result.kind === 'list' ? [...result.items] : [result];
    };
    const scalar = (spec: ScalarSpec): ValueSpec => {
      const expansion = this.expand(spec.text, spec.origin);
      for (const use of expansion.uses) uses.set(use.name, use);
      const text = textOf(expansion.parts, escapeTemplate);
      reserveHeap(100 + 50 * text.length, spec.origin);
      if ((size += text.length + 1) > MOST_CHARACTERS) throw fault('LIMIT', TOO_LONG, spec.origin);
      const natural = /^\$\{.*\}$/s.test(spec.text) ? 'unknown' : spec.natural;
      return expansion.list ?? { ...spec, text, natural };
    };
    const list = filled(written)[0]!;
    const plain = mapScalars(list, list.origin, (each) => ({
      ...each,
      text: textOf(this.expand(each.text, each.origin).parts),
    }));
    const text = listText(toData(plain) as unknown[]);
    return { parts: text ? [text] : [], uses: [...uses.values()], list };
  }

  #noted({ parts, uses, list }: Expansion, use: PropertyUse): Expansion {
    if (isSecretName(use.name)) for (const part of parts) if (typeof part === 'string') this.#secrets.addValue(part);
    return { parts, uses: [use, ...uses], list };
  }
}

/** Some parts as one text. An expression is shown as it was written. */
function textOf(parts: Expansion['parts'], plain = (text: string): string => text): string {
  return parts.map((part) => (typeof part === 'string' ? plain(part) : part.text.slice(part.start, part.end))).join('');
}

function plainText({ parts }: Expansion, origin: Origin): string {
  if (parts.every((part) => typeof part === 'string')) return parts.join('');
  throw fault(
    'EXPRESSION',
    'An expression cannot stand here, since this is needed before any bean exists. Use a ${placeholder}.',
    origin,
  );
}

/** An entry of the `properties` option, as a placeholder reads it. */
function describeOption([name, value]: [string, unknown]): unknown {
  return value === undefined || value === null
    ? [name]
    : [name, Array.isArray(value) ? listText(value) : String(value)];
}
