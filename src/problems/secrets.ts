import { reserveHeap } from './heap.js';
import type { Origin, Source } from './origin.js';

/** What stands in a secret's place. Its length says nothing of the secret's. */
export const MASK = '***';

const SECRET_PART = /pass(word|wd|phrase)|secret|token|credential|(api|access|private|signing)key|authorization/i;
const SECRET_WORD =
  /(?:^|[^A-Za-z])(?:keys?|pwd|pass)(?![a-z])|(?:Keys?|Pwd|Pass)(?![a-z])|(?<![A-Z])(?:KEYS?|PWD|PASS)(?![A-Z])/;

/** Finds the password of a URL, and of a `password=` in a connection string. Group 1 is what comes before it. */
export const EMBEDDED_PASSWORD =
  /(:\/\/[^\s/:]{0,256}:)(?:[^\s/]{1,512}|(?![\d$#{])[^\s"'<]{1,512})(?=@)|(\b\w{0,32}(?:password|passwd|pwd|secret|token|api_?key)=)(?!["'])[^\s&;"'<]+/gi;

/** Whether a field, key or property of this name is taken to hold a secret. */
export function isSecretName(name: string): boolean {
  return SECRET_PART.test(name) || SECRET_WORD.test(name);
}

/** Shorter values are masked where they stand, but not searched for in other text, which they would only garble. */
const SHORTEST_SEARCHED = 4;

/** The values and the member names that are known to be secret, as data. */
export interface KnownSecrets {
  readonly values: readonly string[];
  readonly names: readonly string[];
}

/** What one plan knows to be secret: values, member names, and the places in files where they are written. */
export class Secrets {
  /** How many times a secret has been met, new or not. Work that meets one must be done again for each plan. */
  sightings = 0;

  readonly #values: Set<string>;
  readonly #names: Set<string>;
  /** The lengths of the values, by their first characters. It is built when a text is first searched. */
  #lengths: Map<string, Set<number>> | undefined;
  readonly #places = new Map<Source, Origin[]>();

  constructor({ values = [], names = [] }: Partial<KnownSecrets> = {}) {
    this.#values = new Set(values);
    this.#names = new Set(names);
  }

  get known(): KnownSecrets {
    return { values: [...this.#values], names: [...this.#names] };
  }

  addValue(value: string): void {
    this.sightings++;

    if (value.length < SHORTEST_SEARCHED || this.#values.has(value)) return;
    reserveHeap(2 * value.length);
    this.#values.add(value).add(JSON.stringify(value).slice(1, -1));
    this.#lengths = undefined;
  }

  /** Records a member that is marked `Secret`. */
  addName(name: string): void {
    this.#names.add(name);
  }

  addPlace(origin: Origin): void {
    this.sightings++;

    if (!origin.source) return;
    const places = this.#places.get(origin.source);
    if (places) places.push(origin);
    else this.#places.set(origin.source, [origin]);
  }

  coversName(name: string): boolean {
    return this.#names.has(name) || isSecretName(name);
  }

  placesIn(source: Source): readonly Origin[] {
    return this.#places.get(source) ?? [];
  }

  /** Where known values occur in a text, in order. Those that overlap are joined. */
  valuesIn(text: string): [start: number, end: number][] {
    const spans: [number, number][] = [];
    const lengths = (this.#lengths ??= this.#indexValues());
    for (let at = 0; lengths.size && at < text.length; at++) {
      for (const length of lengths.get(text.slice(at, at + SHORTEST_SEARCHED)) ?? []) {
        if (at + length > text.length || !this.#values.has(text.slice(at, at + length))) continue;
        const last = spans.at(-1);
        if (last && at < last[1]) last[1] = Math.max(last[1], at + length);
        else spans.push([at, at + length]);
      }
    }
    return spans;
  }

  #indexValues(): Map<string, Set<number>> {
    const lengths = new Map<string, Set<number>>();
    for (const value of this.#values) {
      const start = value.slice(0, SHORTEST_SEARCHED);
      lengths.set(start, (lengths.get(start) ?? new Set<number>()).add(value.length));
    }
    return lengths;
  }

  /** A text with every known secret and every embedded password masked. */
  scrub(text: string): string {
    const spans = this.valuesIn(text);
    const masked = [...spans, [text.length]].map(([start], i) => text.slice(spans[i - 1]?.[1], start)).join(MASK);
    return masked.replace(EMBEDDED_PASSWORD, `$1$2${MASK}`);
  }
}
