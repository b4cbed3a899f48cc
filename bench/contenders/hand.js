// No container: `new`, written out for each graph.

export function wire(beans, lifetime) {
  const shared = lifetime === 'singleton' || lifetime === 'application';
  return {
    keyOf: ({ byHand }) => (shared ? byHand() : byHand),
    get: shared ? (instance) => instance : (build) => build(),
    request: (build, handle) => handle(build()),
  };
}
