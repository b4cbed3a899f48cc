// Deepkit's injector, on classes that its type compiler has been over. It has nothing to close at a request's end.
import { InjectorContext } from '@deepkit/injector';

export const classesFile = 'deepkit.mjs';

const OPTIONS = { singleton: {}, transient: { transient: true }, request: { scope: 'request' } };

/** With the variant `resolver`, the look-up by key is made once, beforehand, and only its result is called. */
export function wire(beans, lifetime, variant) {
  const context = InjectorContext.forProviders(beans.map(({ type }) => ({ provide: type, ...OPTIONS[lifetime] })));
  const injector = context.getRootInjector();
  if (variant === 'resolver')
    return {
      keyOf: ({ type }) => context.resolve(undefined, type),
      get: (resolve) => resolve(),
      request: (resolve, handle) => handle(resolve(context.createChildScope('request').scope)),
    };
  return {
    keyOf: ({ type }) => type,
    get: (type) => injector.get(type),
    request: (type, handle) => handle(context.createChildScope('request').get(type)),
  };
}
