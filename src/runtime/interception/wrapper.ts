// What callers hold of an intercepted or decorated instance.
import { isObject } from '../../model/identity.js';
import { describeProperty, type Method } from '../../model/prototypes.js';
import type { Call, Interception, PlannedBean } from '../../plan/bean.js';
import { callChannel, traceCall, type DiagnosticsHost } from '../diagnostics.js';
import { FunctionDetour, type Detour, type Receiver } from '../proxies/forwarder.js';
import { fixedTarget, ForwardingProxy } from '../proxies/forwarding.js';
import { InterceptedMethod } from './intercepted-method.js';
import { bind, callOn, Invocation, type BoundChain } from './invocation.js';

type Methods = Record<PropertyKey, Method>;

const wrappers = new WeakMap<object, Wrapper>();

/** A proxy of an instance, with detours for some methods. The instance is not touched, so calls on `this` pass them by. */
class Wrapper extends ForwardingProxy {
  readonly instance: object;
  readonly detours = new Map<PropertyKey, Detour>();
  /** For a product that is a function: what a call of it goes through. */
  declare call?: (receiver: unknown, args: unknown[]) => unknown;
  /** The methods that end in a decorator. A spy on one stays off the instance, where the decorator would call it again. */
  readonly #decorated: ReadonlySet<PropertyKey> | undefined;
  #spies: Map<PropertyKey, unknown> | undefined = undefined;

  constructor(instance: object, decoratedNames?: ReadonlySet<PropertyKey>) {
    super(
      fixedTarget(instance),
      typeof instance === 'function' ? 'function' : Array.isArray(instance) ? 'array' : 'object',
    );
    this.instance = instance;
    this.#decorated = decoratedNames;
  }

  #isDecorated(key: PropertyKey): boolean {
    return !!this.#decorated?.has(key);
  }

  override apply(shell: object, receiver: unknown, args: unknown[]): unknown {
    return this.call ? this.call(receiver, args) : super.apply(shell, receiver, args);
  }

  override read(key: PropertyKey): unknown {
    if (this.#spies?.has(key)) return this.#spies.get(key);
    const { instance } = this;
    return this.detours.has(key) && !this.isReplaced(instance, key) ? this.methodOf(instance, key) : super.read(key);
  }

  override write(key: PropertyKey, value: unknown): boolean {
    if (!this.#isDecorated(key)) return super.write(key, value);
    if (value === this.methodOf(this.instance, key)) this.#spies?.delete(key);
    else (this.#spies ??= new Map()).set(key, value);
    return true;
  }

  override define(key: PropertyKey, descriptor: PropertyDescriptor): boolean {
    return this.#isDecorated(key) ? this.write(key, descriptor.value) : super.define(key, descriptor);
  }

  override remove(key: PropertyKey): boolean {
    return this.#spies?.delete(key) || super.remove(key);
  }

  /** What has a detour is a method, even if it is a product's own property or only a decorator has it. */
  protected override methodOf(instance: object, key: PropertyKey): Method | undefined {
    const known = this.forwarders.get(key)?.method ?? super.methodOf(instance, key);
    return known ?? (this.detours.has(key) ? this.forward(key, () => undefined) : undefined);
  }

  override receiverOf(instance: object, key: PropertyKey): Receiver {
    return this.detours.get(key) ?? super.receiverOf(instance, key);
  }

  /** The shortest way for a client proxy to call a method. It leaves out this proxy, unless a spy has been put on it. */
  shortcutTo(key: PropertyKey): Receiver {
    return this.#spies?.size || this.hasReplacements(this.instance) ? this.proxy : this.receiverOf(this.instance, key);
  }

  /** A method has been replaced, so the chains may no longer end in the instance's member. */
  override invalidate(): void {
    super.invalidate();
    for (const [key, detour] of this.detours)
      if (detour instanceof InterceptedMethod && !this.#isDecorated(key))
        detour.endIn((instance, args) => this.#originalMethod(key).apply(instance, args));
  }

  /** The instance's own method, and not a spy that stands outside the interceptors. */
  #originalMethod(key: PropertyKey): Method {
    return this.originalOf(this.instance, key)?.method ?? (this.instance as Methods)[key]!;
  }
}

/** The instance behind its interceptors and decorators. */
export function unwrap(instance: unknown): unknown {
  return (isObject(instance) && wrappers.get(instance)?.instance) || instance;
}

/** What to call a method on, so that it passes the instance's interceptors and no ES proxy. */
export function receiverOf(instance: object, key: PropertyKey): Receiver {
  return wrappers.get(instance)?.shortcutTo(key) ?? instance;
}

/** Calls a producer, a disposer or an observer. As in CDI, that goes through the bean's interceptors. */
export function callIntercepted(instance: unknown, call: Call, args: unknown[]): unknown {
  const detour = wrappers.get(instance as object)?.detours.get(call.access?.symbol ?? call.name);
  if (detour) return detour.call([...args]);
  const target = unwrap(instance);
  // After a reload, a session's instance may be of another class than the plan has.
  const own: unknown =
    typeof target === 'function' ? undefined : describeProperty(Object.getPrototypeOf(target), call.name)?.value;
  return callOn(target, typeof own === 'function' ? { ...call, method: own as Method } : call, args);
}

/** Gives a decorator the methods that it leaves abstract, as CDI does: each calls the delegate's. */
export function completeDecorator(decorator: object, delegate: object, names: readonly string[]): void {
  for (const name of names) {
    if (name in decorator) continue;
    const value: Method = (...args) => (delegate as Methods)[name]!(...args);
    Reflect.defineProperty(decorator, name, { value, writable: true, configurable: true });
  }
}

/** A proxy of `inner` that sends these methods to a decorator. */
export function decorated(inner: object, decorator: Methods, names: ReadonlySet<string>): object {
  const { detours, proxy } = new Wrapper(inner);
  for (const name of names) detours.set(name, new FunctionDetour((args) => decorator[name]!(...args)));
  return proxy;
}

/** Wraps an instance in its interceptors. `inner` is the outermost decorator's proxy, or else the instance. */
export function intercepted(
  bean: PlannedBean,
  { methods: chains, otherMethods, decorators }: Interception,
  target: object,
  inner: object,
  interceptors: readonly unknown[],
  host: DiagnosticsHost,
): object {
  if (!chains.size && !otherMethods && !decorators.length) return target;
  const decoratedNames = decorators.length ? new Set(decorators.flatMap(({ methods }) => [...methods])) : undefined;
  const wrapper = new Wrapper(target, decoratedNames);
  const wrapped = { target, inner, proxy: wrapper.proxy };
  const traced = (name: string, args: unknown[], call: Detour['call']): unknown =>
    callChannel.hasSubscribers ? traceCall(host, bean, name, args, call) : call(args);
  chains.forEach((chain, name) => {
    const method = new InterceptedMethod({ bean, chain, interceptors }, name, wrapped, host);
    if (decoratedNames?.has(name)) method.endIn((_, args) => (inner as Methods)[name]!(...args));
    wrapper.detours.set(chain.symbol ?? name, method);
  });
  decoratedNames?.forEach((name) => {
    const call: Detour['call'] = (args) => {
      const result = (inner as Methods)[name]!(...args);
      return result === target || result === inner ? wrapper.proxy : result;
    };
    if (!chains.has(name)) wrapper.detours.set(name, new FunctionDetour((args) => traced(name, args, call)));
  });
  if (otherMethods && typeof target === 'function') {
    wrapper.call = (receiver, args) => {
      const method = target.name || 'call';
      const end: BoundChain['end'] = (given) => Reflect.apply(target, receiver, given);
      const bound = { ...bind({ bean, chain: otherMethods, interceptors }, target, end), method };
      return traced(method, args, (given) => Invocation.run(bound, target, given));
    };
  }
  wrappers.set(wrapper.proxy, wrapper);
  return wrapper.proxy;
}
