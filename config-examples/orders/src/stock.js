import Database from 'better-sqlite3';
import { annotate, ApplicationScoped, Inject } from 'topstitch';
import { Refusal } from './types.js';

export class Stock {
  database;

  levels() {
    return Object.fromEntries(this.database.prepare('SELECT item, available FROM stock ORDER BY item').raw().all());
  }

  take(item, quantity) {
    const { changes } = this.database
      .prepare('UPDATE stock SET available = available - @quantity WHERE item = @item AND available >= @quantity')
      .run({ item, quantity });
    if (!changes) throw new Refusal(`Not enough in stock: ${item}.`);
  }
}
annotate(Stock, { annotations: [ApplicationScoped()], fields: { database: [Inject(Database)] } });
