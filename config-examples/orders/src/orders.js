import Database from 'better-sqlite3';
import { annotate, ApplicationScoped, Inject } from 'topstitch';
import { Customer } from './customer.js';
import { Stock } from './stock.js';
import { Transactional } from './transactions.js';
import { Logger, Refusal } from './types.js';

export class Orders {
  maxQuantity = 10;
  database;
  stock;
  customer;
  log;

  place(lines) {
    const id = this.database
      .prepare('INSERT INTO orders (customer) VALUES (?)')
      .run(this.customer.name).lastInsertRowid;
    for (const { item, quantity } of lines) {
      if (quantity > this.maxQuantity) throw new Refusal(`A line can have ${this.maxQuantity} of an item at most.`);
      this.stock.take(item, quantity);
      this.database.prepare('INSERT INTO lines VALUES (?, ?, ?)').run(id, item, quantity);
    }
    this.log.debug({ id }, 'order placed');
    return { id, lines };
  }

  /** The orders of the current customer. */
  list() {
    const ids = this.database.prepare('SELECT id FROM orders WHERE customer = ?').pluck().all(this.customer.name);
    const lines = this.database.prepare('SELECT item, quantity FROM lines WHERE order_id = ?');
    return ids.map((id) => ({ id, lines: lines.all(id) }));
  }
}
annotate(Orders, {
  annotations: [ApplicationScoped()],
  fields: { database: [Inject(Database)], stock: [Inject(Stock)], customer: [Inject(Customer)], log: [Inject(Logger)] },
  methods: { place: [Transactional()] },
});
