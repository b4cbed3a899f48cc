import { appendFile, readFile } from 'node:fs/promises';
import { annotate, ApplicationScoped, Implements, token } from 'topstitch';

/** The addresses that have signed up: `has(address)` and `add(address)`. */
export const Store = token('Store');

export class MemoryStore {
  #addresses = new Set();

  has(address) {
    return this.#addresses.has(address);
  }

  add(address) {
    this.#addresses.add(address);
  }
}
annotate(MemoryStore, { annotations: [ApplicationScoped(), Implements(Store)] });

/** A plain class. beans.prod.yaml puts it in MemoryStore's place. */
export class FileStore {
  file = '';

  async has(address) {
    const text = await readFile(this.file, { encoding: 'utf8', flag: 'a+' });
    return text.split('\n').includes(address);
  }

  add(address) {
    return appendFile(this.file, `${address}\n`);
  }
}
