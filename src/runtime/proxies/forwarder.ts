// The function that a proxy gives out for one method of its instance.
import { isThenable } from '../../model/identity.js';
import { isAsyncFunction, type Method } from '../../model/prototypes.js';
import { perMethodName } from './generate.js';

/** An object whose members are called or read by key. */
export type Members = Record<PropertyKey, unknown>;

/** Takes the calls of one method in place of the instance, as the method's interceptors do. */
export abstract class Detour {
  abstract call(args: unknown[]): unknown;
}

/** A detour through a function. */
export class FunctionDetour extends Detour {
  readonly call: Detour['call'];

  constructor(call: Detour['call']) {
    super();
    this.call = call;
  }
}

/** Where the calls of a method go: to an object's member of that key, or through a detour. */
export type Receiver = object | Detour;

/** What a forwarder asks of its proxy. `ProxyMembers` documents each member. */
export interface ForwarderHost {
  readonly proxy: object;
  beforeCall(): object;
  afterCall(forwarder: Forwarder, instance: object): void;
  receiverOf(instance: object, key: PropertyKey): Receiver;
  noteArguments(args: ArrayLike<unknown>): void;
  trackCall(forwarder: Pick<Forwarder, 'isAsync'>, thenable: unknown): unknown;
  currentMethod(key: PropertyKey): unknown;
  constructMember(key: PropertyKey, args: ArrayLike<unknown>): unknown;
}

/**
 * Calls one method of the current instance, with that instance as `this`, which `#private` members need. Its function
 * is made once and never replaced, because `off(name, proxy.method)` has to find what `on` was given.
 */
export class Forwarder {
  readonly key: PropertyKey;
  readonly method: Method;
  /** Whether the real method is an `async` function, and so returns a promise that nobody else has. */
  isAsync: boolean;
  /** These two are set while the instance cannot change. Calls then skip `beforeCall` and `afterCall`. */
  instance: object | undefined = undefined;
  receiver: Receiver | undefined = undefined;
  /** How many calls in a row have left the instance's keys as they were. */
  stableCalls = 0;

  constructor(host: ForwarderHost, key: PropertyKey, original: Method) {
    this.key = key;
    this.isAsync = isAsyncFunction(original);
    this.method = makerOf(key)(this, host, key);
    imitate(this.method, original, () => (host.currentMethod(key) ?? original) as object);
  }
}

/** The same steps as `interpret`. V8 inlines a call only if its arguments are written out. */
const sourceOf = (method: string): string => `(forwarder, host, key) => function (a, b, c) {
  if (new.target) return host.constructMember(key, arguments);
  const count = arguments.length, cached = forwarder.receiver;
  const instance = cached === undefined ? host.beforeCall() : forwarder.instance;
  const receiver = cached === undefined ? host.receiverOf(instance, key) : cached;
  if (typeof a === 'function' || typeof b === 'function' || typeof c === 'function') host.noteArguments([a, b, c]);
  if (count > 3) host.noteArguments(arguments);
  const result =
    receiver !== instance && receiver instanceof c0
      ? receiver.call(count === 0 ? [] : count === 1 ? [a] : count === 2 ? [a, b] : [...arguments]) :
    count === 0 ? receiver${method}() :
    count === 1 ? receiver${method}(a) :
    count === 2 ? receiver${method}(a, b) :
    count === 3 ? receiver${method}(a, b, c) : receiver${method}(...arguments);
  if (cached === undefined) host.afterCall(forwarder, instance);
  if (typeof result !== 'object' && typeof result !== 'function' || result === null) return result;
  if (result === receiver || result === instance) return host.proxy;
  return typeof result.then === 'function' ? host.trackCall(forwarder, result) : result;
}`;

function interpret(forwarder: Forwarder, host: ForwarderHost, key: PropertyKey): Method {
  return function (...args) {
    if (new.target) return host.constructMember(key, args);
    const cached = forwarder.receiver;
    const instance = cached === undefined ? host.beforeCall() : forwarder.instance!;
    const receiver = cached ?? host.receiverOf(instance, key);
    host.noteArguments(args);
    const result =
      receiver !== instance && receiver instanceof Detour
        ? receiver.call(args)
        : ((receiver as Members)[key] as Method)(...args);
    if (cached === undefined) host.afterCall(forwarder, instance);
    if (result === receiver || result === instance) return host.proxy;
    return isThenable(result) ? host.trackCall(forwarder, result) : result;
  };
}

/** What makes the function of a forwarder. */
const makerOf = perMethodName(sourceOf, [Detour], () => interpret);

/** What each function has of its own, as opposed to the properties that a program has put on it. */
const BUILT_IN_KEYS = new Set<PropertyKey>(['name', 'length', 'prototype', 'arguments', 'caller']);

/** Gives a function the name, length and properties of a method. The properties are read from `current` on each use. */
function imitate(copy: Method, original: Method, current: () => object): void {
  Object.defineProperties(copy, { name: { value: original.name }, length: { value: original.length } });
  copy.prototype = original.prototype;
  const get = (key: PropertyKey): unknown => Reflect.get(current(), key);
  const set = (key: PropertyKey, value: unknown): boolean => Reflect.set(current(), key, value);
  for (const key of Reflect.ownKeys(original)) {
    if (BUILT_IN_KEYS.has(key)) continue;
    const enumerable = Object.prototype.propertyIsEnumerable.call(original, key);
    const accessors = { get: () => get(key), set: (value: unknown) => set(key, value) };
    Object.defineProperty(copy, key, { ...accessors, enumerable, configurable: true });
  }
  // The method may get more properties later, or be replaced by a function that has some, as a spy or `debounce` does.
  const later = new Proxy(Object.create(original) as object, {
    get: (inherited, key) => (key in Function.prototype ? Reflect.get(inherited, key) : get(key)),
    has: (_, key) => key in current(),
  });
  Object.setPrototypeOf(copy, later);
}
