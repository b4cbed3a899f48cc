import { ReloadApplied, ReloadRefused, ReloadReverted, type ReloadResult } from '../model/events.js';
import { mapWithPauses, timeSlices } from '../model/pause.js';
import { isSameData } from '../model/same-data.js';
import type { Reading } from '../model/status.js';
import { plansDiffer, prepareComparison } from '../plan/compare.js';
import { digestOf } from '../plan/digest.js';
import type { Plan, PlanResult } from '../plan/plan.js';
import { Problems } from '../problems/collector.js';
import { ContainerError } from '../problems/errors.js';
import { formatProblems, listOf, printable } from '../problems/print.js';
import type { Problem, ProblemCode } from '../problems/problem.js';
import { Secrets } from '../problems/secrets.js';
import { publishReload, reloadChannel } from '../runtime/diagnostics.js';
import type { Runtime } from '../runtime/runtime.js';
import { describeFailedCheck, type CheckResult, type RunCheck } from './checks.js';
import { Gate } from './gate.js';
import { Probation, type ProbationHost, type SafeReloadOptions } from './probation.js';
import { StatusLog } from './status.js';
import { PlanSwitcher } from './switcher.js';
import { modulesBeside, type Watcher } from './watcher.js';

/** The options that reloading reads. */
export interface ReloadSettings {
  readonly set: Readonly<Record<string, unknown>>;
  readonly hotfixPlaces: readonly string[];
  readonly hotfixOnError: 'fail' | 'skip';
  readonly reloadTimeout: number;
  readonly drainTimeout: number;
  readonly safeReload: Required<SafeReloadOptions> | undefined;
}

/** What a reloader needs of its container. */
export interface ReloadHost {
  /** Makes a plan from the files as they are now. */
  makePlan(problems: Problems): Promise<PlanResult>;
  readonly runCheck: RunCheck;
  /** Is told of each reload and each revert, once it is in the status. */
  onOutcome(result: ReloadResult): void;
}

/** What `reload` takes. */
export interface ReloadOptions {
  /** Under `safeReload`: try files that have been reverted, and only warn of a holder that is a `Singleton`. */
  readonly force?: boolean;
}

/** Plans that probation has taken back, and why. */
interface Reverted {
  readonly plans: readonly Plan[];
  readonly problems: readonly Problem[];
}

const SHUT_DOWN: Problem = { severity: 'error', code: 'SHUT_DOWN', message: 'This container has been shut down.' };

/** Reloads one runtime, one reload at a time. */
export class Reloader {
  /** The files that the plan in force and the last attempt read, or looked for. */
  files: readonly string[];
  /** The watcher, which is told before and after each read so that it knows which changes have been seen. */
  listener: Pick<Watcher, 'before' | 'after'> | undefined;
  readonly log: StatusLog;
  readonly #runtime: Runtime;
  readonly #host: ReloadHost;
  readonly #settings: ReloadSettings;
  readonly #switcher: PlanSwitcher;
  readonly #probation: Probation | undefined;
  #queue: Promise<unknown> = Promise.resolve();
  /** The last read of the files. */
  #reading: Reading = { texts: new Map(), unusable: new Set() };
  #reverted: Reverted | undefined;
  #stopped = false;

  constructor(runtime: Runtime, host: ReloadHost, settings: ReloadSettings, files: readonly string[]) {
    this.#runtime = runtime;
    this.#host = host;
    this.#settings = settings;
    this.files = files;
    this.log = new StatusLog(runtime.latest.plan, settings.set);
    this.#switcher = new PlanSwitcher(runtime, settings, (work) => this.#enqueue(work));
    const probationHost: ProbationHost = {
      runCheck: host.runCheck,
      enqueue: (work) => this.#enqueue(work),
      revert: (earlier, down) => this.#revert(earlier, down),
    };
    this.#probation = settings.safeReload && new Probation(runtime, probationHost, settings.safeReload);
  }

  async reload(force: boolean): Promise<ReloadResult> {
    const result = await this.#enqueue(() => this.#reload(false, force));
    return result ?? { applied: false, changed: [], problems: [{ ...SHUT_DOWN }] };
  }

  /** As `reload`, but does nothing while files are being written. The watcher calls again once they are stable. */
  reloadIfStable(): Promise<ReloadResult | undefined> {
    return this.#enqueue(() => this.#reload(true, false));
  }

  /** Lets a running reload and the jobs that are starting finish, refuses any later one, and destroys no more instances until `flush`. */
  async stop(): Promise<void> {
    this.#stopped = true;
    this.#probation?.stop();
    await Promise.all([this.#switcher.stop(), this.#queue]);
  }

  /** Destroys every replaced instance that is left. */
  flush(): Promise<void> {
    return this.#switcher.flush();
  }

  /** Runs some work when its turn comes, unless the reloader has stopped by then. */
  #enqueue<T>(work: () => Promise<T>): Promise<T | undefined> {
    const turn = this.#runtime.contexts.outside(() => this.#queue.then(() => (this.#stopped ? undefined : work())));
    this.#queue = turn.catch(() => undefined);
    return turn;
  }

  async #reload(waitForStable: boolean, force: boolean): Promise<ReloadResult | undefined> {
    if (this.listener?.before(waitForStable) === false) return undefined;
    const earlier = this.#runtime.latest.plan;
    // A file that fails to parse cannot say which of its names are secret, so those of the plan in force count.
    const problems = new Problems(new Secrets({ names: earlier.secrets.names }));
    const { plan, files, reading } = await this.#host.makePlan(problems);
    // The old values are masked too. They are added only now, so that the new plan does not keep them.
    for (const value of earlier.secrets.values) problems.secrets.addValue(value);
    if (plan) await this.#prepare(earlier, plan);
    this.files = [...new Set([...this.files, ...files, ...(plan ? [] : modulesBeside(this.#settings.hotfixPlaces))])];
    if ((await this.listener?.after(waitForStable)) === false) return undefined;
    this.#reading = reading;
    if (!plan) return this.#refuse(problems.list());
    if (!force && this.#wasReverted(plan)) {
      const again =
        'These files were taken back, and have not changed since. To try them again, call reload({ force: true }).';
      return this.#refuse(this.#reverted!.problems.map((each) => ({ ...each, message: `${each.message}\n${again}` })));
    }

    const { safeReload, reloadTimeout } = this.#settings;
    const isChange = !!safeReload && plansDiffer(earlier, plan);
    const gate = isChange ? await Gate.open(this.#runtime, this.#host.runCheck, reloadTimeout) : undefined;
    const changed = await this.#switcher.switchTo(
      plan,
      { gate, force, onSwap: () => this.log.install(plan) },
      problems,
    );
    if (!changed) return this.#refuse(problems.list());
    this.files = files;
    this.#reverted = undefined;
    if (gate && !this.#stopped) this.#probation!.begin(earlier, gate.baseline);
    return this.#conclude(
      { applied: true, changed, problems: withoutOldNews(problems.list(), earlier) },
      new ReloadApplied(changed, this.log.digest),
    );
  }

  /** Works out beforehand, with pauses, what a switch has to know in one step. */
  async #prepare(earlier: Plan, plan: Plan): Promise<void> {
    const pause = timeSlices();
    await prepareComparison(earlier, plan, pause);
    if (plan.wiring === earlier.wiring) return;
    await mapWithPauses([...this.#runtime.latest.handles.values()], (handle) => handle.destination(plan), pause);
  }

  /** Puts back the plan from before a reload on probation. Resolves to whether it could. */
  async #revert(earlier: Plan, down: readonly CheckResult[]): Promise<boolean> {
    const { plan } = this.#runtime.latest;
    const problems = new Problems(new Secrets(plan.secrets));
    for (const value of earlier.secrets.values) problems.secrets.addValue(value);
    for (const { report } of down) {
      const message = `The health check ${report.name} was up before the reload, and has been down twice in a row since (${describeFailedCheck(report)}).`;
      problems.error('UNHEALTHY', message);
    }
    const reasons = problems.list();
    const changed = await this.#switcher.switchTo(
      earlier,
      { force: true, onSwap: () => this.log.install(earlier) },
      problems,
    );
    if (!changed) {
      this.#reportFailedRevert(problems.list());
      return false;
    }
    this.#reverted = { plans: [...(this.#reverted?.plans ?? []), plan], problems: reasons };
    const result = { applied: false, reverted: true, changed, problems: problems.list() };
    this.log.refuse(result.problems, this.#reading);
    this.#conclude(result, new ReloadReverted(changed, result.problems, this.log.digest));
    return true;
  }

  /** Probation goes on trying, so the same problems are reported only once. */
  #reportFailedRevert(problems: readonly Problem[]): void {
    const note = 'A reload could not be taken back, and stays in force.';
    const noted = problems.map((each, at) => (at ? each : { ...each, message: `${each.message}\n${note}` }));
    if (isSameData(noted, this.log.refused?.problems)) return;
    this.log.refuse(noted, this.#reading);
    this.#conclude({ applied: false, changed: [], problems: noted }, new ReloadRefused(noted));
    this.#runtime.onError(new ContainerError('UNHEALTHY', formatProblems(noted)));
  }

  /** The digest leaves out the environment and what `file()` reads, so the beans are compared as well. */
  #wasReverted(plan: Plan): boolean {
    if (!this.#reverted) return false;
    const digest = digestOf(plan, this.#settings.set);
    const isSame = (other: Plan): boolean =>
      digest === digestOf(other, this.#settings.set) && !plansDiffer(other, plan);
    return this.#reverted.plans.some(isSame) && !isSame(this.#runtime.latest.plan);
  }

  #refuse(found: readonly Problem[]): ReloadResult {
    const problems = withOutlook(found, this.#settings.hotfixOnError);
    this.log.refuse(problems, this.#reading);
    return this.#conclude({ applied: false, changed: [], problems }, new ReloadRefused(problems));
  }

  #conclude(result: ReloadResult, event: object): ReloadResult {
    const runtime = this.#runtime;
    const record = this.log.record(result.applied ? 'applied' : result.reverted ? 'reverted' : 'refused', result);
    if (reloadChannel.hasSubscribers) publishReload(runtime, record);
    if (this.#stopped) return result;
    this.#host.onOutcome(result);
    // The observers are not waited for, so that one of them may itself reload.
    void runtime.inBackground(runtime.announce(event).then((failures) => failures.forEach(runtime.onError)));
    return result;
  }
}

/** Leaves out what had no effect before the reload either, so that a fix's author sees what the fix itself left idle. */
function withoutOldNews(problems: readonly Problem[], { warnings }: Plan): Problem[] {
  const known = new Set(warnings.filter(({ code }) => code === 'NO_EFFECT').map(({ message }) => message));
  return problems.filter(({ code, message }) => code !== 'NO_EFFECT' || !known.has(message));
}

/** Adds to the first problem that will not go away by itself what it means for the next start. */
function withOutlook(problems: readonly Problem[], onError: ReloadSettings['hotfixOnError']): Problem[] {
  const passing: readonly ProblemCode[] = ['RESTART_REQUIRED', 'SOURCE_FAILED'];
  const lasting = problems.find(({ severity, code }) => severity === 'error' && !passing.includes(code));
  const atStart = onError === 'skip' ? 'would go without any hot-fix, or fail' : 'would fail on it too';
  const outlook = `the next start ${lasting?.code === 'UNHEALTHY' ? 'would apply it unchecked' : atStart}`;
  return problems.map((problem) =>
    problem === lasting
      ? { ...problem, message: `${problem.message}\nThe reload changed nothing. Mend or remove this: ${outlook}.` }
      : problem,
  );
}

/** The log message for a reload. */
export function describeReload(
  { applied, reverted, changed, problems }: ReloadResult,
  { digest, refused }: StatusLog,
): string {
  const change = changed.length ? `changing ${listOf(changed)}` : 'with no bean changed';
  const outcome = applied
    ? `applied, ${change}`
    : reverted
      ? `reverted, ${change}`
      : 'refused, and the old beans are still serving';
  const waiting =
    !applied && refused?.waiting.length
      ? `Not in force until this is mended: ${listOf(refused.waiting, 'and', 50)}.\n`
      : '';
  return `topstitch: reload ${printable(outcome)} (configuration ${digest})\n${problems.length ? `${formatProblems(problems)}\n` : ''}${printable(waiting)}`;
}
