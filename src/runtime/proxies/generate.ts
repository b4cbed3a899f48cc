// The only place where code is made from text. Names from users' classes and files enter it as JSON strings alone.
import type { Method } from '../../model/prototypes.js';

let allowed = true;
let count = 0;

/** A property access by a quoted name. */
export function member(name: string): string {
  return `[${JSON.stringify(name)}]`;
}

/**
 * The function that `source` spells, which sees `constants` as `c0`, `c1`, and so on. Undefined where the process
 * forbids code generation; callers then go on interpreting, with the same behaviour.
 */
export function generate(source: string, constants: readonly unknown[]): Method | undefined {
  // V8 shares what it learns between functions of the same text, which the number prevents.
  return makerOf(`/* ${count++} */ ${source}`, constants.length)?.(constants);
}

const sharedMakers = new Map<string, Maker | undefined>();

/** As `generate`, but V8 optimises all functions of one source together: sooner, and without inlining their constants. */
export function generateShared(source: string, constants: readonly unknown[]): Method | undefined {
  if (!sharedMakers.has(source)) sharedMakers.set(source, makerOf(source, constants.length));
  return sharedMakers.get(source)?.(constants);
}

type Maker = (constants: readonly unknown[]) => Method;

function makerOf(source: string, constants: number): Maker | undefined {
  if (!allowed) return undefined;
  try {
    // V8 builds a `const` into the machine code, where a parameter would be read and checked each time.
    const bindings = Array.from({ length: constants }, (_, i) => `const c${i} = constants[${i}];`).join(' ');
    return new Function('constants', `'use strict'; ${bindings} return ${source};`) as Maker;
  } catch (error) {
    if (!(error instanceof EvalError)) throw error;
    allowed = false;
    return undefined;
  }
}

/**
 * Gives one function for each method name, from source in which the access to that method is written out. V8 then
 * optimises it once for all the beans that have such a method, and can still inline a method whose name is its own.
 * `interpret` makes the same function for a symbol, and where code cannot be generated.
 */
export function perMethodName<F>(
  sourceOf: (access: string) => string,
  constants: readonly unknown[],
  interpret: (key: PropertyKey) => F,
): (key: PropertyKey) => F {
  const byName = new Map<string, F>();
  return (key) => {
    if (typeof key !== 'string') return interpret(key);
    if (!byName.has(key)) byName.set(key, (generate(sourceOf(member(key)), constants) as F) ?? interpret(key));
    return byName.get(key)!;
  };
}
