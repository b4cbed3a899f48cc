// No container: `new` written out, inside the AsyncLocalStorage that finding a request without being handed it takes.
import { AsyncLocalStorage } from 'node:async_hooks';

export function wire() {
  const storage = new AsyncLocalStorage();
  return {
    keyOf: ({ byHand }) => byHand,
    request: (build, handle) => Promise.resolve(storage.run({}, () => handle(build()))),
  };
}
