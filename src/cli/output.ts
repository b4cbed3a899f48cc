import { formatProblems } from '../problems/print.js';
import type { Problem } from '../problems/problem.js';

/** The exit status when all went well. */
export const OK = 0;
/** The exit status when the project has errors, or the command fails. */
export const PROBLEMS = 1;
/** The exit status when the command line itself is wrong. */
export const USAGE = 2;

const writeOut = process.stdout.write.bind(process.stdout);

/** Keeps standard output for the command's result. What the app's own modules print goes to standard error. */
export function reserveStandardOutput(): void {
  process.stdout.write = process.stderr.write.bind(process.stderr);
}

/** Exits once all that was printed has gone out. */
export function exitWhenFlushed(): void {
  writeOut('', () => process.stderr.write('', () => process.exit()));
}

/** Prints a line on standard output. */
export function print(text: string): void {
  writeOut(text.endsWith('\n') ? text : `${text}\n`);
}

/** Prints what `--json` asks for. */
export function printJson(value: unknown): void {
  print(JSON.stringify(value, null, 2));
}

/** Prints problems on standard error, in colour only on a terminal that wants it. */
export function printProblems(problems: readonly Problem[]): void {
  const color = process.stderr.isTTY && !process.env.NO_COLOR && process.env.TERM !== 'dumb';
  if (problems.length) process.stderr.write(`${formatProblems(problems, { color })}\n\n`);
}

/** `1 bean`, `2 beans`. */
export function count(number: number, noun: string): string {
  return `${number} ${noun}${number === 1 ? '' : 's'}`;
}
