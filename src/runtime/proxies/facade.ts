// The client proxy of an application-scoped class. An ES proxy costs many times a direct call, and `structuredClone`
// refuses it. So this is an ordinary object that mirrors the instance's keys, with an ES proxy only as its prototype.
import { inspect, types } from 'node:util';
import { describeProperty, isAsyncFunction } from '../../model/prototypes.js';
import type { Forwarder, Members } from './forwarder.js';
import { ProxyMembers, type ProxyTarget } from './members.js';

/** After this many calls in a row that changed no key, calls of a method no longer pay for `sync`. */
const STABLE_CALLS = 64;

/** The getters of mirrored fields. One that a spy has displaced maps to the property that the instance had then. */
const mirrorGetters = new WeakMap<object, PropertyDescriptor | undefined>();

/** Stands for the fields of an instance that does not exist yet, where none can be named. Spreading reads it. */
export const UNKNOWN_FIELDS = Symbol('fields not known yet');

/** The keys that spreading an object copies. */
export function enumerableKeys(instance: object): PropertyKey[] {
  const symbols = Object.getOwnPropertySymbols(instance);
  const names: PropertyKey[] = Object.keys(instance);
  return symbols.length ? names.concat(symbols.filter((key) => isEnumerable(instance, key))) : names;
}

function isEnumerable(instance: object, key: PropertyKey): boolean {
  return Object.prototype.propertyIsEnumerable.call(instance, key);
}

/**
 * JavaScript does not tell an ordinary object of `delete` or `defineProperty`, nor the facade of a field that the
 * instance adds to itself. `sync` finds such changes on both sides afterwards, and carries them over.
 */
export class Facade extends ProxyMembers {
  readonly proxy: object;
  /** The facade's own properties as they were last seen. */
  readonly #own = new Map<PropertyKey, PropertyDescriptor>();
  /** The keys of the instance that are mirrored, in order. */
  #keys: readonly PropertyKey[] = [];
  #changes = 0;
  readonly #onUnknownFields: () => void;

  constructor(target: ProxyTarget, onUnknownFields: () => void) {
    super(target);
    this.#onUnknownFields = onUnknownFields;
    // The prototype is reached only for keys that the facade lacks, so one that it had must have been deleted.
    const noticeDeletion = (key: PropertyKey): void => void (this.#own.has(key) && this.sync(target.resolve()));
    const fallback = new Proxy(
      {},
      {
        get: (_, key) => {
          noticeDeletion(key);
          const value = this.read(key);
          const { instance } = target;
          const readsAll = key === 'toJSON' || key === inspect.custom;
          if (instance && (readsAll || isEnumerable(instance, key))) this.sync(instance);
          return value;
        },
        set: (_, key, value) => {
          const instance = target.resolve();
          // A setter of the class adds no key, and may be called often.
          if (!this.#own.has(key) && describeProperty(target.type()?.prototype as object, key)?.set)
            return this.write(key, value);
          this.sync(instance);
          const isWritten = this.write(key, value);
          this.sync(instance);
          // A spy has to be a property of the facade too, or deleting it would go unnoticed.
          if (this.isReplaced(instance, key) && !this.#own.has(key)) this.#show(key, { value, writable: true });
          return isWritten;
        },
        has: (_, key) => {
          noticeDeletion(key);
          return Reflect.has(target.resolve(), key);
        },
        // Spy libraries take a method from the first descriptor that they find, and must get the forwarder.
        getOwnPropertyDescriptor: (_, key) => {
          noticeDeletion(key);
          const value = this.classMethod(key);
          return value ? { value, writable: true, enumerable: false, configurable: true } : undefined;
        },
        getPrototypeOf: () => (target.type()?.prototype ?? Object.prototype) as object,
      },
    );
    this.proxy = Object.create(fallback) as object;
  }

  /** Takes the methods and fields off the facade, for a bean whose class has changed. */
  clear(): void {
    for (const [key, { value }] of this.#own) if (value && value === this.forwarders.get(key)?.method) this.#hide(key);
    this.mirror([]);
  }

  override beforeCall(): object {
    const instance = this.target.resolve();
    if (instance === this.target.instance && this.#carryOver(instance)) this.mirror(enumerableKeys(instance));
    return instance;
  }

  override afterCall(forwarder: Forwarder, instance: object): void {
    if (this.target.instance !== instance) return;
    this.mirror(enumerableKeys(instance));
    if (++forwarder.stableCalls < STABLE_CALLS) return;
    super.afterCall(forwarder, instance);
    const { key, method: value } = forwarder;
    if (!this.#own.has(key) && this.classMethod(key)) this.#show(key, { value, writable: true, enumerable: false });
  }

  override trackCall(forwarder: Forwarder, thenable: unknown): unknown {
    const { instance } = this.target;
    const result = super.trackCall(forwarder, thenable);
    if (forwarder.receiver || !forwarder.isAsync || !instance || !types.isPromise(result)) return result;
    // An async method may add fields after an await.
    return result.finally(() => this.target.instance === instance && this.sync(instance));
  }

  /** Carries what was done to the facade over to the instance, and then mirrors the instance's keys. */
  sync(instance: object): void {
    this.#carryOver(instance);
    this.mirror(enumerableKeys(instance));
  }

  /** Does to the instance what has been done to the facade's own properties. Returns whether there was anything. */
  #carryOver(instance: object): boolean {
    const changes = this.#changes;
    this.#own.forEach((seen, key) => {
      if (Object.hasOwn(this.proxy, key)) return;
      this.#own.delete(key);
      this.#keys = this.#keys.filter((each) => each !== key);
      if (seen.enumerable || this.isReplaced(instance, key)) this.remove(key);
      this.#noteChange();
    });
    for (const key of Reflect.ownKeys(this.proxy)) {
      const now = Reflect.getOwnPropertyDescriptor(this.proxy, key)!;
      const seen = this.#own.get(key);
      if (!seen || now.get !== seen.get || !Object.is(now.value, seen.value)) this.#adopt(instance, key, now, seen);
    }
    return this.#changes > changes;
  }

  /** Gives the instance a property that was defined on the facade. */
  #adopt(instance: object, key: PropertyKey, now: PropertyDescriptor, seen: PropertyDescriptor | undefined): void {
    this.#own.set(key, now);
    this.#noteChange();
    if (seen?.get && mirrorGetters.has(seen.get))
      mirrorGetters.set(seen.get, Reflect.getOwnPropertyDescriptor(instance, key));
    // An accessor stays on the facade alone. It may wrap the mirror's getter, and on the instance would call itself.
    const descriptor = now.get || now.set ? now.get && mirrorGetters.get(now.get) : now;
    if (!descriptor) return;
    this.define(key, descriptor);
    if (now.get || this.classMethod(key)) return;
    // A copy of a field's value would go stale, so `mirror` shows it again, as an accessor.
    this.#hide(key);
    this.#keys = this.#keys.filter((each) => each !== key);
  }

  /** Gives the facade these enumerable keys, in this order. */
  mirror(keys: readonly PropertyKey[]): void {
    const shown = this.#keys;
    let same = 0;
    while (same < keys.length && keys[same] === shown[same]) same++;
    if (same === keys.length && same === shown.length) return;
    this.#keys = keys;
    this.#noteChange();
    const before = new Map(this.#own);
    for (const key of shown.slice(same)) this.#hide(key);
    for (const key of keys.slice(same)) {
      const kept = before.get(key);
      this.#hide(key);
      // The same descriptor is used again, since it may be a spy that its library will look for.
      this.#show(key, kept?.enumerable ? kept : this.#descriptorOf(key));
    }
  }

  #descriptorOf(key: PropertyKey): PropertyDescriptor {
    if (key === UNKNOWN_FIELDS) return { get: this.#onUnknownFields, enumerable: true };
    if (this.classMethod(key)) return { value: this.read(key), writable: true, enumerable: true };
    const { target } = this;
    const get = (): unknown => {
      const value = ((target.instance ?? target.resolve()) as Members)[key];
      return isAsyncFunction(value) ? this.read(key) : value;
    };
    const set = (value: unknown): void => {
      if (!this.write(key, value)) throw new TypeError(`Cannot assign to read only property '${String(key)}'`);
    };
    mirrorGetters.set(get, undefined);
    return { get, set, enumerable: true };
  }

  #show(key: PropertyKey, descriptor: PropertyDescriptor): void {
    if (Reflect.defineProperty(this.proxy, key, { ...descriptor, configurable: true })) this.#own.set(key, descriptor);
  }

  #hide(key: PropertyKey): void {
    if (Reflect.deleteProperty(this.proxy, key)) this.#own.delete(key);
  }

  /** One change makes more likely, so every method goes back to calling `sync`. */
  #noteChange(): void {
    this.#changes++;
    for (const forwarder of this.forwarders.values()) forwarder.stableCalls = 0;
    this.invalidate();
  }
}
