import { isObjectPrototype } from './identity.js';
import { prototypeOf, type Class } from './types.js';

/** A method, called with any receiver and arguments. */
export type Method = (this: unknown, ...args: unknown[]) => unknown;

/** How an object or its prototypes define a key. `Object.prototype` does not count. */
export function describeProperty(start: object | undefined, key: PropertyKey): PropertyDescriptor | undefined {
  for (let at: unknown = start; at && !isObjectPrototype(at); at = Object.getPrototypeOf(at)) {
    const descriptor = Object.getOwnPropertyDescriptor(at, key);
    if (descriptor) return descriptor;
  }
  return undefined;
}

/** Whether a member is a method. A class is none: it needs no `this`, and must keep its identity. */
export function isMethod(value: unknown): value is Method {
  return typeof value === 'function' && Object.getOwnPropertyDescriptor(value, 'prototype')?.writable !== false;
}

/** The method of this name on a class's prototype. No getter is run. */
export function methodOf(type: Class | undefined, name: PropertyKey): Method | undefined {
  const value: unknown = name === 'constructor' ? undefined : describeProperty(prototypeOf(type), name)?.value;
  return typeof value === 'function' ? (value as Method) : undefined;
}

/** The method that a member names: on the class itself if the member is static, and otherwise on its prototype. */
export function memberMethod(type: Class | undefined, key: PropertyKey, isStatic = false): Method | undefined {
  return isStatic ? (Reflect.get(type!, key) as Method | undefined) : methodOf(type, key);
}

/** The names that a class's prototypes define, nearest first. */
export function prototypeNames(type: Class | undefined): string[] {
  const names = new Set<string>();
  for (let at: unknown = type?.prototype; at && !isObjectPrototype(at); at = Object.getPrototypeOf(at)) {
    for (const name of Object.getOwnPropertyNames(at)) names.add(name);
  }
  names.delete('constructor');
  return [...names];
}

/** The names of a class's instance methods, inherited ones included, without those of `Object`. */
export function methodNames(type: Class | undefined): string[] {
  return prototypeNames(type).filter((name) => isMethod(methodOf(type, name)));
}

/** `setPort` for `port`. */
export function setterName(field: string): string {
  return `set${field.charAt(0).toUpperCase()}${field.slice(1)}`;
}

/** `port` for `setPort`, and undefined for a method that is not named like a setter. */
export function fieldSetBy(method: string): string | undefined {
  const field = method.charAt(3).toLowerCase() + method.slice(4);
  return field !== method.slice(3) && setterName(field) === method ? field : undefined;
}

/** Whether a function was declared `async`. */
export function isAsyncFunction(value: unknown): boolean {
  return (
    typeof value === 'function' && (value as { [Symbol.toStringTag]?: string })[Symbol.toStringTag] === 'AsyncFunction'
  );
}
