// Reads the commonest kind of class without parsing all of it: one whose fields and constructor only assign values that
// do not use `this`. It gives what ShapeReader would, and saves over a tenth of a start from a large file.
import { describeInitialiser, resultOf, typeOfInitialiser } from './initialiser.js';
import type { FieldShape, SourceShape } from './shape-types.js';
import { parse } from './syntax.js';

const UNTYPED: FieldShape = { type: undefined, initialiser: undefined };

const SPACE = /\s*(?:(?:\/\/.*|\/\*[^]*?\*\/)\s*)*/y;
const NEW_LINE = /[\n\r\u2028\u2029]/;
/** A word, a plain number, a string with no escape, or a mark. Reading stops at anything else. */
const TOKEN = /[A-Za-z_$][\w$]*|(?:0|[1-9]\d*)(?:\.\d+)?(?![\w.])|'[^'\\]*'|"[^"\\]*"|[-+*%<>!&|?:=.,;()[\]{}]/y;

/** The words that are no names here. Any other keyword is followed by more than this reader takes. */
const KEYWORDS = new Set(['class', 'extends', 'this', 'super', 'true', 'false', 'null']);

/** The shape of a class whose methods have been taken out. It is undefined if the class has anything else in it. */
export function readSimpleClass(source: string): SourceShape | undefined {
  return new SimpleClassReader(source).read();
}

class SimpleClassReader {
  readonly #source: string;
  /** The current token, or an empty text where there is none of those that are known. */
  #token = '';
  #start = 0;
  #end = 0;
  readonly #declared = new Map<string, FieldShape>();
  readonly #assigned: [string, FieldShape][] = [];
  readonly #parameterNames: string[] = [];

  constructor(source: string) {
    this.#source = source;
    this.#advance();
  }

  read(): SourceShape | undefined {
    if (!this.#take('class')) return undefined;
    this.#name();
    if (this.#take('extends')) while (this.#name() && this.#take('.'));
    if (!this.#take('{')) return undefined;
    while (!this.#take('}')) if (!this.#take(';') && !this.#member()) return undefined;

    const fields = this.#declared;
    for (const [name, field] of this.#assigned) if (!fields.get(name)?.type) fields.set(name, field);
    return {
      fields,
      initialFields: [...fields.keys()],
      parameters: this.#parameterNames.map(() => undefined),
      parameterNames: this.#parameterNames,
      firstOptional: -1,
      forwardsArguments: true,
      open: false,
      handedOn: false,
    };
  }

  /** `name;`, `name = value;` or the constructor. */
  #member(): boolean {
    const name = this.#name();
    if (name === 'constructor') return this.#constructorRest();
    const field = this.#take('=') ? this.#value() : UNTYPED;
    if (!name || !field || !this.#endsStatement()) return false;
    if (!this.#declared.get(name)?.type) this.#declared.set(name, field);
    return true;
  }

  /** `(a, b) { this.a = a; this.b = 1; }` */
  #constructorRest(): boolean {
    if (!this.#take('(')) return false;
    for (let name; (name = this.#name()); this.#take(',')) this.#parameterNames.push(name);
    if (!this.#take(')') || !this.#take('{')) return false;
    while (!this.#take('}')) {
      const name = this.#take('this') && this.#take('.') && this.#name();
      const field = name && this.#take('=') && this.#value();
      if (!name || !field || !this.#endsStatement()) return false;
      this.#assigned.push([name, field]);
    }
    return true;
  }

  /** Reads up to the end of the statement. */
  #value(): FieldShape | undefined {
    const start = this.#start;
    let [end, previous] = [start, ''];
    for (let depth = 0; depth || (this.#token !== ';' && this.#token !== '}'); this.#advance()) {
      const token = this.#token;
      // `this`, `super` and `new.target` mean something only inside the class.
      if (!token || token === 'this' || token === 'super' || (token === '.' && previous === 'new')) return undefined;
      // Outside brackets, these may begin another statement.
      if (!depth && (token === ',' || token === '=' || NEW_LINE.test(this.#source.slice(end, this.#start))))
        return undefined;
      if ('([{'.includes(token)) depth++;
      else if (')]}'.includes(token)) depth--;
      [end, previous] = [this.#end, token];
    }
    return new UnparsedField(this.#source.slice(start, end));
  }

  #endsStatement(): boolean {
    return this.#take(';') || this.#token === '}';
  }

  #name(): string | undefined {
    const token = this.#token;
    return isName(token) && this.#take(token) ? token : undefined;
  }

  /** Moves past the current token if it is this one. */
  #take(token: string): boolean {
    if (this.#token !== token) return false;
    this.#advance();
    return true;
  }

  #advance(): void {
    SPACE.lastIndex = this.#end;
    SPACE.test(this.#source);
    this.#start = TOKEN.lastIndex = SPACE.lastIndex;
    this.#end = TOKEN.test(this.#source) ? TOKEN.lastIndex : this.#start;
    this.#token = this.#source.slice(this.#start, this.#end);
  }
}

function isName(token: string): boolean {
  return /^[A-Za-z_$]/.test(token) && !KEYWORDS.has(token);
}

/** The fields that have each initialiser. Most are the same few, such as `''` and `[]`. */
const fieldsBySource = new Map<string, FieldShape>();

/** A field whose initialiser is parsed when it is first asked about. */
class UnparsedField implements FieldShape {
  readonly #source: string;

  constructor(source: string) {
    this.#source = source;
  }

  get type(): FieldShape['type'] {
    return fieldWith(this.#source).type;
  }

  get initialiser(): FieldShape['initialiser'] {
    return fieldWith(this.#source).initialiser;
  }
}

function fieldWith(source: string): FieldShape {
  const known = fieldsBySource.get(source);
  if (known) return known;
  const whole = parse(source);
  const node = whole && resultOf(whole);
  const type = node && typeOfInitialiser(node);
  const field = type ? { type, initialiser: describeInitialiser(node, source) } : UNTYPED;
  fieldsBySource.set(source, field);
  return field;
}
