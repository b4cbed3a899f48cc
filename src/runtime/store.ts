import { BeforeDestroyed, Destroyed, Initialized } from '../annotations/built-in.js';
import type { BeanModel } from '../deployment/bean.js';
import type { ContextStore } from '../deployment/extension.js';
import type { AnnotationType } from '../model/annotation.js';
import { ContextEvent } from '../model/events.js';
import { destroyAll } from './destruction.js';
import { announce, fire, metadataOf } from './events.js';
import { Cell } from './lifetime.js';
import type { Runtime } from './runtime.js';
import { doAsync, throwAll } from './work.js';

/** Up to this many cells are searched one by one, which beats a map for the few beans that most requests use. */
const FEW = 12;

/** The instances of one context: one request, session or conversation. */
export class Store implements ContextStore {
  readonly scope: AnnotationType;
  id: string | undefined;
  readonly subject: unknown;
  ended = false;
  readonly #runtime: Runtime;
  readonly #cells: Cell[] = [];
  #byKey: Map<string, Cell> | undefined = undefined;
  #ending: Promise<void> | undefined = undefined;

  constructor(scope: AnnotationType, runtime: Runtime, id?: string, subject?: unknown) {
    this.scope = scope;
    this.#runtime = runtime;
    this.id = id;
    this.subject = subject;
  }

  /** By key, so that an instance lives out its context whatever a reload does to its bean. */
  find(key: string): Cell | undefined {
    if (this.#byKey) return this.#byKey.get(key);
    for (const cell of this.#cells) if (cell.bean.key === key) return cell;
    return undefined;
  }

  cell(bean: BeanModel): Cell {
    let cell = this.find(bean.key);
    if (cell) return cell;
    this.#cells.push((cell = new Cell(bean)));
    if (this.#byKey) this.#byKey.set(bean.key, cell);
    else if (this.#cells.length > FEW) this.#byKey = new Map(this.#cells.map((each) => [each.bean.key, each]));
    return cell;
  }

  /** Tells observers that the context has started. */
  announceStart(): void {
    if (!this.#runtime.observesContexts) return;
    const event = this.#event();
    fire(this.#runtime.current, event, metadataOf(event, [Initialized(this.scope)]));
  }

  /** Ends it at once if there is nothing to destroy and nobody to tell. Returns whether it did. */
  endQuietly(): boolean {
    if (this.#runtime.observesContexts || this.#ending) return false;
    for (const cell of this.#cells) if (cell.lifetime !== undefined || cell.pending !== undefined) return false;
    return (this.ended = true);
  }

  end(): Promise<void> {
    return (this.#ending ??= this.ended ? Promise.resolve() : this.#destroy());
  }

  async #destroy(): Promise<void> {
    const runtime = this.#runtime;
    const failures = runtime.observesContexts
      ? await announce(runtime.current, this.#event(), BeforeDestroyed(this.scope))
      : [];
    await doAsync(destroyAll(() => this.#cells, runtime.current, failures));
    this.ended = true;
    // Something may hold the context long after, such as a timer that was set in it. It need not hold the beans.
    this.#cells.length = 0;
    this.#byKey = undefined;
    if (runtime.observesContexts)
      failures.push(...(await announce(runtime.current, this.#event(), Destroyed(this.scope))));
    throwAll(failures, `ending a ${this.scope.name} context`);
  }

  #event(): ContextEvent {
    return new ContextEvent(this.scope, this.id, this.subject);
  }
}
