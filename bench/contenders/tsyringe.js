// TSyringe, with a factory for each class where its lifetimes allow one.
import 'reflect-metadata';
import { container, injectable, instanceCachingFactory, instancePerContainerCachingFactory, Lifecycle } from 'tsyringe';

const CACHES = {
  singleton: instanceCachingFactory,
  transient: (factory) => factory,
  request: instancePerContainerCachingFactory,
};

export function wire(beans, lifetime) {
  for (const { name, type, uses, byResolve } of beans) {
    if (byResolve) {
      container.register(name, { useFactory: CACHES[lifetime](byResolve) });
      continue;
    }
    Reflect.defineMetadata(
      'design:paramtypes',
      uses.map((used) => used.name),
      type,
    );
    injectable()(type);
    container.register(name, { useClass: type }, { lifecycle: Lifecycle.Singleton });
  }
  return {
    keyOf: ({ name }) => name,
    get: (name) => container.resolve(name),
    request: (name, handle) => {
      const child = container.createChildContainer();
      const result = handle(child.resolve(name));
      return child.dispose().then(() => result);
    },
  };
}
