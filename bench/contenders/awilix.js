// Awilix, with resolvers that call `new` themselves, which spares it both its proxy and its parser.
import { createContainer, Lifetime } from 'awilix';

const LIFETIMES = { singleton: Lifetime.SINGLETON, transient: Lifetime.TRANSIENT, request: Lifetime.SCOPED };

export function wire(beans, lifetime) {
  const container = createContainer();
  for (const { name, type, uses, byResolve } of beans) {
    const resolve = byResolve ?? ((scope) => new type(...uses.map((used) => scope.resolve(used.name))));
    container.register(name, { resolve, lifetime: LIFETIMES[lifetime] });
  }
  return {
    keyOf: ({ name }) => name,
    get: (name) => container.resolve(name),
    request: (name, handle) => {
      const scope = container.createScope();
      const result = handle(scope.resolve(name));
      return scope.dispose().then(() => result);
    },
  };
}
