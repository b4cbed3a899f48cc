// Runs interceptor chains.
import type { Annotation } from '../../model/annotation.js';
import type { Bean, InvocationContext } from '../../model/contracts.js';
import { isPromise } from '../../model/identity.js';
import type { Method } from '../../model/prototypes.js';
import type { Class } from '../../model/types.js';
import type { Call, Chain, PlannedBean } from '../../plan/bean.js';
import { beanView } from '../../plan/views.js';

/** An interceptor's method, the object to call it on, and the step after it. */
export interface Step {
  readonly advice: Method;
  readonly receiver: unknown;
  readonly next: Step | undefined;
}

/** The first step of a chain, and the call that the chain wraps. */
export interface BoundChain extends Step {
  readonly bean: PlannedBean;
  readonly chain: Chain;
  readonly method?: string;
  end(parameters: unknown[]): unknown;
}

/** A chain, and the instances of its bean's interceptors. */
export interface Around extends Pick<BoundChain, 'bean' | 'chain'> {
  readonly interceptors: readonly unknown[];
}

/** Binds the steps of a chain, and gives the first. `target` is for the steps that its own class declares. */
export function bindSteps({ chain, interceptors }: Around, target: unknown): Step {
  let next: Step | undefined;
  for (let at = chain.steps.length - 1; at >= 0; at--) {
    const { interceptor, call } = chain.steps[at]!;
    const receiver = interceptor < 0 ? target : interceptors[interceptor];
    const advice: Method = call.method && !call.access ? call.method : (...args) => callOn(receiver, call, args);
    next = { advice, receiver, next };
  }
  return next!;
}

/** Binds a chain around a call. */
export function bind(around: Around, target: unknown, end: BoundChain['end']): BoundChain {
  return { ...bindSteps(around, target), bean: around.bean, chain: around.chain, end };
}

/**
 * One call through a chain, as one interceptor sees it. Each interceptor gets its own, so that `proceed` runs the same
 * rest of the chain however late or often it is called. The first holds the state that they all share.
 */
export class Invocation implements InvocationContext {
  readonly #bound: BoundChain;
  /** The step that `proceed` runs. Undefined where that is the wrapped call. */
  readonly #next: Step | undefined;
  /** Undefined in the first itself. */
  readonly #first: Invocation | undefined;
  #target: unknown;
  #parameters: unknown[];
  #data: Map<unknown, unknown> | undefined = undefined;

  constructor(bound: BoundChain, next: Step | undefined, target: unknown, parameters: unknown[], first?: Invocation) {
    this.#bound = bound;
    this.#next = next;
    this.#first = first;
    this.#target = target;
    this.#parameters = parameters;
  }

  /** Runs a chain around a call on `target`. */
  static run(bound: BoundChain, target: unknown, parameters: unknown[]): unknown {
    const { advice, receiver, next } = bound;
    return advice.call(receiver, new Invocation(bound, next, target, parameters));
  }

  /** Runs a chain around a constructor. `getInstance` gives its result, once an interceptor has called `proceed`. */
  static construct(around: Around, type: Class, parameters: unknown[]): { result: unknown; getInstance(): unknown } {
    const bound = bind(around, undefined, (args) => void (first.#target = Reflect.construct(type, args)));
    const { advice, receiver, next } = bound;
    const first: Invocation = new Invocation(bound, next, undefined, parameters);
    return { result: advice.call(receiver, first), getInstance: () => first.#target };
  }

  proceed(): unknown {
    const first = this.#first ?? this;
    if (this.#next === undefined) return this.#bound.end(first.#parameters);
    const { advice, receiver, next } = this.#next;
    return advice.call(receiver, new Invocation(this.#bound, next, undefined, first.#parameters, first));
  }

  get target(): unknown {
    return (this.#first ?? this).#target;
  }

  get method(): string | undefined {
    return this.#bound.method;
  }

  get parameters(): unknown[] {
    return (this.#first ?? this).#parameters;
  }

  set parameters(parameters: unknown[]) {
    if (!Array.isArray(parameters)) throw new TypeError('The parameters of an invocation must be an array.');
    (this.#first ?? this).#parameters = parameters;
  }

  get data(): Map<unknown, unknown> {
    return ((this.#first ?? this).#data ??= new Map());
  }

  get bindings(): readonly Annotation[] {
    return this.#bound.chain.bindings;
  }

  get bean(): Bean {
    return beanView(this.#bound.bean);
  }
}

/** Calls functions in turn, each once the promise of the one before, if it gave one, is fulfilled. */
export function runInSequence(steps: readonly (() => unknown)[]): Promise<unknown> | undefined {
  let running: Promise<unknown> | undefined;
  for (const step of steps) {
    const result = running ? running.then(step) : step();
    running = isPromise(result) ? result : undefined;
  }
  return running;
}

/**
 * Runs a chain around a bean's hooks. The result is a promise if any of them gave one, and it covers the hooks even
 * if an interceptor drops what `proceed` returns.
 */
export function runChainAroundHooks(
  around: Around,
  target: unknown,
  hooks: readonly (() => unknown)[],
): Promise<unknown> | undefined {
  let unfinished: Promise<unknown> | undefined;
  const end = (): unknown => {
    const running = runInSequence(hooks);
    unfinished = running;
    const finish = (): void => {
      if (unfinished === running) unfinished = undefined;
    };
    running?.then(finish, finish);
    return running;
  };
  const result = Invocation.run(bind(around, target, end), target, []);
  return isPromise(result) ? result.then(() => unfinished) : unfinished;
}

/** Calls a method as the prototype has it, whatever a field of the same name holds. */
export function callOn(instance: unknown, { name, method, access }: Call, args: unknown[]): unknown {
  const found: unknown = access
    ? access.get(instance as object)
    : (method ?? (instance as Record<string, unknown>)[name]);
  if (typeof found !== 'function') throw new TypeError(`there is no method "${name}" to call.`);
  return Reflect.apply(found, instance, args);
}
