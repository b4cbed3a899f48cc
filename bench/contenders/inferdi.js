// InferDI with its checks off, and with a factory written for each class where the row has them.
import { Container } from '@inferdi/inferdi';

const KINDS = { singleton: 'singleton', transient: 'transient', request: 'scoped' };

export function wire(beans, lifetime) {
  const container = new Container({ strict: false });
  for (const { name, type, uses, byGet } of beans) {
    if (byGet) container.registerFactory(name, byGet, KINDS[lifetime]);
    else
      container.registerClass(
        name,
        type,
        uses.map((used) => used.name),
        KINDS[lifetime],
      );
  }
  return {
    keyOf: ({ name }) => name,
    get: (name) => container.get(name),
    request: (name, handle) => {
      const scope = container.createScope();
      const result = handle(scope.get(name));
      scope[Symbol.dispose]();
      return result;
    },
  };
}
