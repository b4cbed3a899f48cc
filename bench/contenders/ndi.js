// node-dependency-injection, the one peer that reads its wiring from a file. It has no request scope.
import path from 'node:path';
import { ContainerBuilder, Reference, YamlFileLoader } from 'node-dependency-injection';

export function wire(beans, lifetime) {
  const container = new ContainerBuilder();
  for (const { name, type, uses } of beans) {
    const references = uses.map((used) => new Reference(used.name));
    container.register(name, type, references).shared = lifetime === 'singleton';
  }
  return { keyOf: ({ name }) => name, get: (name) => container.get(name) };
}

export async function start(root) {
  const container = new ContainerBuilder();
  await new YamlFileLoader(container).load(path.join(root, 'services.yaml'));
  return (name) => container.get(name);
}
