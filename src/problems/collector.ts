import { inspect } from 'node:util';
import { ContainerError, DeploymentError, originOf } from './errors.js';
import { MaskedSource } from './excerpt.js';
import { reserveHeap } from './heap.js';
import type { Origin, Source } from './origin.js';
import type { Problem, ProblemCode } from './problem.js';
import { Secrets } from './secrets.js';

/** A problem as it is collected, before its position is worked out and its secrets are masked. */
export interface Finding {
  readonly severity: Problem['severity'];
  readonly code: ProblemCode;
  readonly message: string;
  readonly origin: Origin | undefined;
  readonly cause?: unknown;
}

/** Past this many, problems are listed without their source line, which is the costly part. */
const MOST_EXCERPTS = 200;
/** Past this many, problems are only counted. A large file can have a million. */
const MOST_LISTED = 50_000;
const LONGEST_MESSAGE = 20_000;

/** Gathers the problems of one run of the pipeline. They are formatted only at the end, when every secret is known. */
export class Problems {
  readonly secrets: Secrets;
  /** Finds the place in its module of an origin that names only a class. */
  locate: ((origin: Origin) => Origin) | undefined = undefined;
  readonly #findings: Finding[] = [];
  #errors = 0;

  constructor(secrets = new Secrets()) {
    this.secrets = secrets;
  }

  /** How many errors and warnings have been found. */
  get count(): number {
    return this.#findings.length;
  }

  get errorCount(): number {
    return this.#errors;
  }

  /** What has been found so far, as data that `addAll` takes. */
  get findings(): readonly Finding[] {
    return this.#findings.slice();
  }

  error(code: ProblemCode, message: string, origin?: Origin, cause?: unknown): void {
    reserveHeap(500, origin);
    this.#findings.push({ severity: 'error', code, message, origin, cause });
    this.#errors++;
  }

  warn(code: ProblemCode, message: string, origin?: Origin): void {
    reserveHeap(500, origin);
    this.#findings.push({ severity: 'warning', code, message, origin });
  }

  /** Reports a `ContainerError` at its origin. Anything else is rethrown. */
  add(thrown: unknown, fallback?: Origin): void {
    if (!(thrown instanceof ContainerError)) throw thrown;
    this.error(thrown.code, thrown.message, originOf(thrown) ?? fallback, thrown.cause);
  }

  /** Returns the result of `work`. If that throws, reports the error and returns undefined. */
  attempt<T>(work: () => T, fallback?: Origin): T | undefined {
    try {
      return work();
    } catch (thrown) {
      this.add(thrown, fallback);
      return undefined;
    }
  }

  /** A separate collector, for findings that may turn out not to count. */
  draft(): Problems {
    return new Problems(this.secrets);
  }

  addAll(findings: readonly Finding[]): void {
    for (const finding of findings) {
      this.#findings.push(finding);
      if (finding.severity === 'error') this.#errors++;
    }
  }

  /** The problems, errors first, each once, with secrets masked. */
  list(): Problem[] {
    const problems = new Map<string, Problem>();
    const sources = new Map<Source, MaskedSource>();
    const masked = (source: Source): MaskedSource =>
      sources.get(source) ?? sources.set(source, new MaskedSource(source, this.secrets)).get(source)!;
    const sorted = ['error', 'warning'].flatMap((kind) => this.#findings.filter(({ severity }) => severity === kind));
    for (const finding of sorted.slice(0, MOST_LISTED)) {
      const problem = this.#toProblem(finding, masked, problems.size < MOST_EXCERPTS);
      problems.set([problem.code, problem.file, problem.line, problem.column, problem.message].join('\n'), problem);
    }
    const unlisted = sorted[MOST_LISTED];
    if (!unlisted) return [...problems.values()];
    const message = `${sorted.length - MOST_LISTED} more problems are not listed. Mend these first.`;
    return [...problems.values(), { severity: unlisted.severity, code: 'LIMIT', message }];
  }

  toError(): DeploymentError {
    const cause = this.#findings.find((finding) => finding.cause !== undefined)?.cause;
    return new DeploymentError(this.list(), isSafeToShow(cause, this.secrets) ? { cause } : undefined);
  }

  #toProblem(finding: Finding, masked: (source: Source) => MaskedSource, withExcerpt: boolean): Problem {
    const { severity, code, origin } = finding;
    const whole = this.secrets.scrub(finding.message);
    const message = whole.length > LONGEST_MESSAGE ? `${whole.slice(0, LONGEST_MESSAGE)}...` : whole;
    const problem = { severity, code, message };
    const { source, offset, length = 1, label } = origin ? (this.locate?.(origin) ?? origin) : ({} as Origin);
    if (!source) return problem;
    if (source.text === undefined || offset === undefined) return { ...problem, file: label ?? source.name };
    problem.message = masked(source).message(code, message, offset);
    const excerpt = withExcerpt ? masked(source).excerpt(offset, length) : undefined;
    return { ...problem, file: source.name, ...source.position(offset), ...(excerpt && { excerpt }) };
  }
}

/** Whether a user's error has no secret in it, and so may be given as a `cause`, which Node prints whole. */
export function isSafeToShow(cause: unknown, secrets: Secrets): boolean {
  if (cause === undefined) return false;
  const shown = inspect(cause);
  return secrets.scrub(shown) === shown;
}
