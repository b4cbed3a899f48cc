// Events from the file system differ by platform and by editor, so here they only prompt a look. What decides is
// whether the files that matter, with links followed, have changed and then kept still.
import type { FSWatcher } from 'chokidar';
import path from 'node:path';
import { isHotfixFile } from '../overlay/layers.js';
import { namesIn, realPath, statOf } from '../overlay/paths.js';

/** What is watched. */
export interface WatchTargets {
  /** Files that may or may not exist. */
  files(): readonly string[];
  /** Hot-fix files and folders, which may or may not exist. */
  readonly places: readonly string[];
}

/** Each path's size, times and identity. */
export type Snapshot = ReadonlyMap<string, string>;

function stampOf(file: string): string {
  const stats = statOf(file);
  if (stats?.isDirectory())
    return namesIn(file)
      .filter(isHotfixFile)
      .map((name) => `${name}:${statOf(path.join(file, name))?.isFile() && stampOf(path.join(file, name))}`)
      .join();
  return stats ? `${stats.ino} ${stats.size} ${stats.mtimeMs} ${stats.ctimeMs}` : '';
}

export function snapshotOf(paths: readonly string[]): Snapshot {
  return new Map(paths.map((file) => [file, stampOf(file)]));
}

export class Watcher {
  readonly #targets: WatchTargets;
  readonly #quiet: number;
  readonly #onChange: () => Promise<unknown>;
  readonly #onError: (error: unknown) => void;
  /** The files as they were just before they were last read. */
  #read: Snapshot;
  #watchers = new Map<string, FSWatcher>();
  #timer: NodeJS.Timeout | undefined;
  #aiming: Promise<unknown> = Promise.resolve();
  #closed = false;

  /** A change counts once the files have kept still for `quiet` milliseconds. */
  constructor(
    targets: WatchTargets,
    read: Snapshot,
    quiet: number,
    onChange: () => Promise<unknown>,
    onError: (error: unknown) => void,
  ) {
    this.#targets = targets;
    this.#read = read;
    this.#quiet = quiet;
    this.#onChange = onChange;
    this.#onError = onError;
  }

  before(): void {
    this.#read = this.#snapshot();
  }

  /** Takes in the files that the last read brought to light, and watches wherever they are. */
  async after(): Promise<void> {
    this.#read = new Map([...this.#snapshot()].map(([file, stamp]) => [file, this.#read.get(file) ?? stamp]));
    await this.#aim();
    this.#prompt();
  }

  async close(): Promise<void> {
    this.#closed = true;
    clearTimeout(this.#timer);
    await this.#aim();
  }

  #snapshot(): Snapshot {
    return snapshotOf([...this.#targets.places, ...this.#targets.files()]);
  }

  #prompt(last?: Snapshot): void {
    if (!this.#closed)
      this.#timer ??= setTimeout(() => void this.#look(last).catch(this.#onError), last ? this.#quiet : 10);
  }

  async #look(last: Snapshot | undefined): Promise<void> {
    await this.#aim();
    this.#timer = undefined;
    const now = this.#snapshot();
    const isAs = (other: Snapshot): boolean => [...now].every(([file, stamp]) => (other.get(file) ?? stamp) === stamp);
    if (this.#closed || isAs(this.#read)) return;
    if (!last || !isAs(last)) return this.#prompt(now);
    this.#read = now;
    await this.#onChange();
  }

  /** The folders in which something that matters can happen, each by its identity, since a new one needs a new watch. */
  #folders(): Map<string, string> {
    const folders = new Map<string, string>();
    const { places } = this.#targets;
    const files = this.#targets.files();
    const parents = [...places, ...files]
      .flatMap((file) => [file, ...(statOf(file) ? [realPath(file)] : [])])
      .map((file) => path.dirname(file));
    for (let folder of new Set([...places, ...parents])) {
      while (!statOf(folder)?.isDirectory() && folder !== path.dirname(folder)) folder = path.dirname(folder);
      const { ino, birthtimeMs } = statOf(folder) ?? {};
      folders.set(`${ino} ${birthtimeMs} ${realPath(folder)}`, realPath(folder));
    }
    return folders;
  }

  #aim(): Promise<unknown> {
    return (this.#aiming = this.#aiming
      .then(async () => {
        const { watch } = await import('chokidar');
        // A folder may appear inside one that has only just been watched, so go on until the set holds still.
        for (let changed = true; changed;) {
          const wanted = this.#closed ? new Map<string, string>() : this.#folders();
          const gone = [...this.#watchers].filter(([id]) => !wanted.has(id));
          const added = [...wanted].filter(([id]) => !this.#watchers.has(id));
          changed = added.length > 0;
          for (const [id, watcher] of gone) {
            this.#watchers.delete(id);
            await watcher.close();
          }
          for (const [id, folder] of added) {
            // The folder's own watch reports everything in it as `raw`, so its entries need none.
            const watcher = watch(folder, {
              depth: 0,
              ignoreInitial: true,
              ignored: (file) => path.resolve(file) !== folder,
            });
            this.#watchers.set(id, watcher.on('raw', () => this.#prompt()).on('error', this.#onError));
            await new Promise<void>((resolve) => watcher.once('ready', resolve).once('error', () => resolve()));
          }
        }
      })
      .catch(this.#onError));
  }
}
