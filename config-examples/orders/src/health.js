import Database from 'better-sqlite3';
import { annotate, ApplicationScoped, Implements, Inject } from 'topstitch';
import { HealthCheck, Liveness, Readiness } from 'topstitch/http';

export class DatabaseCheck {
  name = 'database';
  database;

  check() {
    return { status: 'UP', data: { items: this.database.prepare('SELECT count(*) FROM stock').pluck().get() } };
  }
}
annotate(DatabaseCheck, {
  annotations: [ApplicationScoped(), Implements(HealthCheck), Readiness()],
  fields: { database: [Inject(Database)] },
});

export class MemoryCheck {
  name = 'memory';
  maxHeapBytes = 2 ** 30;

  check() {
    return process.memoryUsage().heapUsed < this.maxHeapBytes;
  }
}
annotate(MemoryCheck, { annotations: [ApplicationScoped(), Implements(HealthCheck), Liveness()] });
