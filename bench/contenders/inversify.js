// Inversify with code generation on. Its own request scope lasts one `get`, so a request is a child container.
import 'reflect-metadata';
import { Container, decorate, inject, injectable } from 'inversify';

export function wire(beans, lifetime) {
  const container = new Container({
    jitless: false,
    defaultScope: lifetime === 'singleton' ? 'Singleton' : 'Transient',
  });
  for (const { type, uses } of beans) {
    decorate(injectable(), type);
    uses.forEach((used, position) => decorate(inject(used.type), type, position));
    if (lifetime !== 'request') container.bind(type).toSelf();
  }
  const typesOf = ({ type, uses }) => [type, ...uses.flatMap(typesOf)];
  return {
    keyOf: lifetime === 'request' ? typesOf : ({ type }) => type,
    get: (type) => container.get(type),
    request: (types, handle) => {
      // Compiling a plan that is used once would only slow it down.
      const child = new Container({ parent: container, jitless: true, defaultScope: 'Singleton' });
      for (const type of types) child.bind(type).toSelf();
      return handle(child.get(types[0]));
    },
  };
}
