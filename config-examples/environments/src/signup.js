import { annotate, ApplicationScoped, Inject } from 'topstitch';
import { Clock } from './clock.js';
import { Outbox } from './outbox.js';
import { Store } from './stores.js';

const DAY = 24 * 60 * 60 * 1000;

/** Starts a trial for an address, once, and sends a welcome. */
export class Signup {
  trialDays = 14;
  blocked = ['example.invalid'];
  clock;
  store;
  outbox;

  async register(address) {
    if (this.blocked.includes(address.split('@').at(-1))) return `${address}: blocked`;
    if (await this.store.has(address)) return `${address}: already signed up`;
    const until = new Date(this.clock.now() + this.trialDays * DAY).toISOString().slice(0, 10);
    await this.store.add(address);
    await this.outbox.send(address, `Your trial lasts until ${until}.`);
    return `${address}: trial of ${this.trialDays} days`;
  }
}
annotate(Signup, {
  annotations: [ApplicationScoped()],
  fields: { clock: [Inject(Clock)], store: [Inject(Store)], outbox: [Inject(Outbox)] },
});
