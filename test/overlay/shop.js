// The classes that the readers' tests configure, and short ways to start them from one text.
import {
  AroundInvoke,
  annotation,
  ApplicationScoped,
  arrayOf,
  ClassType,
  Dependent,
  enumOf,
  Implements,
  Inject,
  Instance,
  Interceptor,
  interceptorBinding,
  mapOf,
  Named,
  Priority,
  qualifier,
  setOf,
  token,
  Type,
  Alternative,
  Vetoed,
} from 'topstitch';
import { bean, boot, refused } from '../support/project.js';

export const Store = token('Store');
export const Sales = qualifier('Sales');
export const Room = qualifier('Room', { value: String });
export const Shelf = qualifier('Shelf', { row: Number, side: String });
export const Marker = annotation('Marker');
export const Loud = interceptorBinding('Loud');

export class Clock {
  zone = 'UTC';
}
bean(Clock, [Dependent()]);

// A listed class is a bean unless it is vetoed. The vetoed ones here are for overlays to add.
export class Report {
  pages = 1;
  constructor(title, clock) {
    this.title = title;
    this.clock = clock;
  }
  close() {
    closed.push(this.title);
  }
}
bean(Report, [Vetoed()]);

export class Mailer {
  host = 'localhost';
  port = 25;
  secure = false;
  password = '';
  tags = ['base'];
  headers = {};
  log = [];
  loose;
  ports;
  kinds;
  limits;
  level;
  since;
  big;
  driver;
  clock;
  store;
  on(...args) {
    this.log.push(args);
  }
  open() {
    this.log.push('open');
  }
  greet() {
    return 'hello';
  }
  report(clock) {
    return new Report(this.host, clock);
  }
}
bean(Mailer, [Dependent(), Named('mailer')], {
  fields: {
    clock: [Inject(Clock)],
    ports: [Type(arrayOf(Number))],
    kinds: [Type(setOf(String))],
    limits: [Type(mapOf(Number, Boolean))],
    level: [Type(enumOf({ Low: 1, High: 2 }))],
    since: [Type(Date)],
    big: [Type(BigInt)],
    driver: [Type(ClassType)],
  },
  methods: { report: [Type(Report)] },
});

export class MemoryStore {
  kind = 'memory';
}
bean(MemoryStore, [ApplicationScoped(), Implements(Store)]);

export class SqlStore {
  kind = 'sql';
}
bean(SqlStore, [Vetoed(), Implements(Store)]);

export class FakeStore {
  kind = 'fake';
}
bean(FakeStore, [Dependent(), Alternative(), Implements(Store)]);

export class Finder {
  constructor(stores) {
    this.stores = stores;
  }
}
bean(Finder, [Vetoed()], { parameters: [Instance.of(Store)] });

export class Shouter {
  around(call) {
    return call.proceed().toUpperCase();
  }
}
bean(Shouter, [Interceptor(), Loud(), Priority(1)], { methods: { around: [AroundInvoke()] } });

export const closed = [];
export function openReport(title) {
  return new Report(title);
}

export const classes = {
  Store,
  Sales,
  Room,
  Shelf,
  Marker,
  Loud,
  Clock,
  Mailer,
  Report,
  MemoryStore,
  SqlStore,
  FakeStore,
  Finder,
  Shouter,
  openReport,
};

/** Starts the shop with one overlay, which is text or bytes. The name's extension tells the format. */
export function start(name, content, options = {}) {
  return boot({ classes, config: [{ name: 'test', read: () => [{ name, content }] }], ...options });
}

/** An XML overlay whose body starts on line 2. */
export function xml(body) {
  return `<beans xmlns="urn:java:ee" xmlns:t="urn:topstitch" xmlns:m="urn:app">\n${body}\n</beans>\n`;
}

/** An XML overlay that modifies Mailer, from line 2. */
export function mailerXml(body, attributes = '') {
  return xml(`<m:Mailer ${attributes}><modifies/>${body}</m:Mailer>`);
}

/** A YAML overlay that sets Mailer's fields, from line 4. */
export function mailerYaml(...lines) {
  return `beans:\n  - modify: Mailer\n    fields:\n${lines.map((line) => `      ${line}\n`).join('')}`;
}

/** The Mailer that an overlay gives. */
export async function mailerOf(name, content, options) {
  return (await start(name, content, options)).get(Mailer);
}

/** Asserts that an overlay is refused with one problem, at this line, with these words. */
export function refusedAt(name, content, code, line, ...words) {
  return refused(start(name, content), code, { at: `test/${name}:${line}`, words });
}
