// Runs the cells of one row, each in a process of its own.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { text } from 'node:stream/consumers';

/** How many turns each cell of a row in nanoseconds gets. */
const TURNS = 50;

function launch({ name, args }, takesTurns) {
  const child = spawn(process.execPath, args, { stdio: ['ignore', 'pipe', 'pipe', ...(takesTurns ? ['ipc'] : [])] });
  const figures = Promise.all([text(child.stdout), text(child.stderr), once(child, 'close')]).then(
    ([stdout, stderr, [status]]) => {
      if (status !== 0) throw new Error(`${name} failed:\n${stderr}`);
      return JSON.parse(stdout);
    },
  );
  return { child, figures, idle: () => Promise.race([once(child, 'message'), figures]) };
}

/** The figures of cells that are timed once, one after another. */
export async function oneByOne(cells) {
  const figures = [];
  for (const cell of cells) figures.push(await launch(cell, false).figures);
  return figures;
}

/**
 * The figures of cells that repeat an operation. Each warms up alone, and then they take short turns: a shared machine
 * can change its speed twofold from one second to the next, and this way that falls on all alike.
 */
export async function inTurns(cells) {
  const running = [];
  try {
    for (const cell of cells) {
      running.push(launch(cell, true));
      await running.at(-1).idle();
    }
    for (let turn = 0; turn < TURNS; turn++) {
      for (const { child, idle } of running) {
        child.send('go');
        await idle();
      }
    }
    for (const { child } of running) child.send('stop');
    return await Promise.all(running.map(({ figures }) => figures));
  } catch (error) {
    for (const { child, figures } of running) {
      figures.catch(() => undefined);
      child.kill();
    }
    throw error;
  }
}
