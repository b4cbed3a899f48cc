import Database from 'better-sqlite3';
import { annotate, AroundInvoke, Inject, Interceptor, interceptorBinding } from 'topstitch';

/** The method's changes to the database happen whole or not at all. It must be synchronous, as better-sqlite3 is. */
export const Transactional = interceptorBinding('Transactional');

export class Transactions {
  database;

  /** Inside another transaction, better-sqlite3 makes this a savepoint. */
  around(call) {
    return this.database.transaction(() => call.proceed())();
  }
}
annotate(Transactions, {
  annotations: [Interceptor(), Transactional()],
  fields: { database: [Inject(Database)] },
  methods: { around: [AroundInvoke()] },
});
