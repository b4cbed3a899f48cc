// How a proxy reads, writes and calls the members of the object that it stands for.
import { inspect, types } from 'node:util';
import { isObject } from '../../model/identity.js';
import { describeProperty, isAsyncFunction, isMethod, methodOf, type Method } from '../../model/prototypes.js';
import type { Class } from '../../model/types.js';
import { ContainerError } from '../../problems/errors.js';
import type { RunningCalls } from '../contexts/running-calls.js';
import { Forwarder, FunctionDetour, type ForwarderHost, type Members, type Receiver } from './forwarder.js';

/** How a proxy finds the object that it forwards to. */
export interface ProxyTarget {
  /** The object, created if need be. */
  resolve(): object;
  /** The object, only if it exists. */
  peek(): object | undefined;
  /** Its class, as far as that is known without it. */
  type(): Class | undefined;
  /** Whether the object is always of exactly that class, so that a method can be taken without creating it. */
  readonly hasExactClass: boolean;
  /** False while the class depends on who asks, as it may soon after a reload. */
  readonly hasStableClass?: boolean;
  /** The object, for as long as it cannot change. */
  readonly instance?: object | undefined;
  /** For a client proxy: is told that the caller has set a property on the object, or passed it a function. */
  noteAttachment?(prepareUndo?: () => () => void): void;
  /** For a client proxy: where to count a call that has not finished, if a reload can retire the object. */
  runningCalls?(): RunningCalls | undefined;
  /** For a client proxy: what to call a method on, if there is a shorter way than through the object. */
  receiverOf?(instance: object, key: PropertyKey): Receiver;
}

/** A method that was replaced through the proxy, and the instance's own property of that name at the time. */
interface Original {
  readonly method: Method;
  readonly own: PropertyDescriptor | undefined;
}

/**
 * What both kinds of proxy share. A method comes back as a `Forwarder`, and any other member as it is.
 *
 * A spy or a wrapper that is put on a method through the proxy goes on the instance, and usually calls the forwarder
 * that it was given. So while a method is replaced in that way, its forwarder calls the original and not the spy.
 */
export abstract class ProxyMembers implements ForwarderHost {
  abstract readonly proxy: object;
  protected readonly target: ProxyTarget;
  protected readonly forwarders = new Map<PropertyKey, Forwarder>();
  /** For each key that has been read: its forwarder's function if the class has such a method, and otherwise null. */
  readonly #classMethods = new Map<PropertyKey, Method | null>();
  /** By instance, the methods that are replaced. It is undefined until one is. */
  #originals: WeakMap<object, Map<PropertyKey, Original>> | undefined = undefined;
  /** The functions that were set through the proxy. They must come back as they are. */
  #assigned: WeakSet<object> | undefined = undefined;

  constructor(target: ProxyTarget) {
    this.target = target;
  }

  /** Drops the cached instance, and what it knows of the class. */
  invalidate(): void {
    for (const forwarder of this.forwarders.values()) forwarder.instance = forwarder.receiver = undefined;
    this.#classMethods.clear();
  }

  /** Reads a member. What the language and Node probe any object for is answered without creating the instance. */
  read(key: PropertyKey): unknown {
    const known = this.#classMethods.get(key);
    return known && this.#originals === undefined ? known : this.#find(key);
  }

  #find(key: PropertyKey): unknown {
    const { target } = this;
    if (key === inspect.custom) return () => this.describe();
    if (key === 'constructor' || key === 'then') {
      const type = target.type();
      if (key === 'constructor' && type && !target.peek()) return type;
      if (key === 'then' && !target.peek() && !describeProperty(type?.prototype as object, key)) return undefined;
    }
    const classMethod = this.classMethod(key);
    if (classMethod && !this.isReplaced(this.#originals && target.peek(), key)) return classMethod;
    const instance = target.resolve();
    const value = (instance as Members)[key];
    if (typeof value !== 'function') return value === undefined && key === 'toJSON' ? () => target.resolve() : value;
    return (!this.isReplaced(instance, key) && this.methodOf(instance, key)) || value;
  }

  write(key: PropertyKey, value: unknown): boolean {
    return this.#change(key, value, (instance) => Reflect.set(instance, key, value));
  }

  define(key: PropertyKey, descriptor: PropertyDescriptor): boolean {
    return this.#change(key, descriptor.value, (instance) => Reflect.defineProperty(instance, key, descriptor));
  }

  remove(key: PropertyKey): boolean {
    const instance = this.target.resolve();
    this.#originals?.get(instance)?.delete(key);
    return Reflect.deleteProperty(instance, key);
  }

  #change(key: PropertyKey, value: unknown, apply: (instance: object) => boolean): boolean {
    const instance = this.target.resolve();
    const original = this.originalOf(instance, key);
    if (value !== undefined && (value === this.forwarders.get(key)?.method || value === original?.method)) {
      // The method is being put back. The forwarder must not go on the instance, where it would call itself.
      this.#originals?.get(instance)?.delete(key);
      if (!original) return true;
      return original.own ? Reflect.defineProperty(instance, key, original.own) : Reflect.deleteProperty(instance, key);
    }
    // A number or a text may have moved on by the time of an undo, as a counter does, and it keeps no instance alive.
    this.target.noteAttachment?.(isObject(value) ? () => this.#prepareUndo(instance, key) : undefined);
    const method = original || !this.methodOf(instance, key) ? undefined : ((instance as Members)[key] as Method);
    const own = method && Reflect.getOwnPropertyDescriptor(instance, key);
    if (!apply(instance)) return false;
    if (typeof value === 'function') (this.#assigned ??= new WeakSet()).add(value);
    if (!method) return true;
    const originals = (this.#originals ??= new WeakMap());
    originals.set(instance, (originals.get(instance) ?? new Map()).set(key, { method, own }));
    this.invalidate();
    return true;
  }

  /** Returns a function that gives a member the value that it has now. */
  #prepareUndo(instance: object, key: PropertyKey): () => void {
    if (!(key in instance)) return () => void this.remove(key);
    const value = this.read(key);
    return () => void this.write(key, value);
  }

  protected originalOf(instance: object | undefined, key: PropertyKey): Original | undefined {
    return instance && this.#originals?.get(instance)?.get(key);
  }

  protected isReplaced(instance: object | undefined, key: PropertyKey): boolean {
    return this.originalOf(instance, key) !== undefined;
  }

  protected hasReplacements(instance: object): boolean {
    return !!this.#originals?.get(instance)?.size;
  }

  /** The forwarder's function for a method of the class, if the class is known exactly. It creates no instance. */
  protected classMethod(key: PropertyKey): Method | null {
    const known = this.#classMethods.get(key);
    if (known !== undefined) return known;
    const type = this.target.type();
    if (!this.target.hasExactClass) return null;
    const original = methodOf(type, key);
    const method = isMethod(original) ? this.forward(key, original) : null;
    // A bean that is used as a dictionary must not fill the map with its keys.
    const isWanted = method ? key !== inspect.custom : this.#classMethods.size < 256;
    if (isWanted && this.target.hasStableClass !== false) this.#classMethods.set(key, method);
    return method;
  }

  /** The forwarder's function for a method of an instance. */
  protected methodOf(instance: object, key: PropertyKey): Method | undefined {
    if (key === 'constructor') return undefined;
    const inherited: unknown = describeProperty(Object.getPrototypeOf(instance) as object, key)?.value;
    if (isMethod(inherited)) return this.forward(key, inherited);
    // An async function that was written as this very member is a method too, since a reload has to wait for its calls.
    const own = Reflect.getOwnPropertyDescriptor(instance, key)?.value as Method;
    const isOwnMethod = isAsyncFunction(own) && (own.name === key || !own.name) && !this.#assigned?.has(own);
    return isOwnMethod && this.target.runningCalls?.() ? this.forward(key, own) : undefined;
  }

  /** The forwarder's function for a key. It looks like `original`. */
  protected forward(key: PropertyKey, original: Method): Method {
    let forwarder = this.forwarders.get(key);
    if (!forwarder) this.forwarders.set(key, (forwarder = new Forwarder(this, key, original)));
    return forwarder.method;
  }

  /** What `util.inspect` shows: the instance, or why there is none. */
  protected describe(): unknown {
    try {
      return this.target.resolve();
    } catch (error) {
      return `[${this.target.type()?.name ?? 'Bean'}: ${error instanceof ContainerError ? error.code : 'not available'}]`;
    }
  }

  /** Gives the instance for a call that has none cached. */
  beforeCall(): object {
    return this.target.resolve();
  }

  /** Ends a call that had no cached instance, and caches it if it cannot change. */
  afterCall(forwarder: Forwarder, instance: object): void {
    if (this.target.instance !== instance) return;
    forwarder.isAsync = isAsyncFunction(this.currentMethod(forwarder.key));
    if (this.hasReplacements(instance)) return;
    forwarder.instance = instance;
    forwarder.receiver = this.receiverOf(instance, forwarder.key);
  }

  /** Where the calls of a method go. */
  receiverOf(instance: object, key: PropertyKey): Receiver {
    const original = this.originalOf(instance, key);
    return original ? detourTo(original.method, instance) : (this.target.receiverOf?.(instance, key) ?? instance);
  }

  noteArguments(args: ArrayLike<unknown>): void {
    for (let i = 0; i < args.length; i++) if (typeof args[i] === 'function') return this.target.noteAttachment?.();
  }

  /** Counts a call as running until its promise settles. Returns what the caller is to get. */
  trackCall(forwarder: Pick<Forwarder, 'isAsync'>, thenable: unknown): unknown {
    const calls = this.target.runningCalls?.();
    // Calling `then` on anything else may start work, as it does on a query builder.
    if (!calls || !types.isPromise(thenable)) return thenable;
    return forwarder.isAsync ? calls.follow(thenable) : calls.watch(thenable);
  }

  /** The real function that a forwarder would call now. It creates no instance. */
  currentMethod(key: PropertyKey): unknown {
    const instance = this.target.peek();
    if (!instance) return methodOf(this.target.type(), key);
    return this.originalOf(instance, key)?.method ?? (instance as Members)[key];
  }

  /** Serves `new` on a member that is a constructor function. */
  constructMember(key: PropertyKey, args: ArrayLike<unknown>): unknown {
    this.target.resolve();
    return Reflect.construct(this.currentMethod(key) as Method, args);
  }
}

function detourTo(method: Method, instance: object): Receiver {
  return new FunctionDetour((args) => method.apply(instance, args));
}
