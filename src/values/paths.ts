import { readdirSync, realpathSync, statSync, type Stats } from 'node:fs';
import path from 'node:path';
import { fileURLToPath } from 'node:url';

/** Whether a specifier is a path, and not the name of a package. */
export function isPath(specifier: string): boolean {
  return /^(\.\.?([\\/]|$)|~[\\/]|file:)/.test(specifier) || path.isAbsolute(specifier);
}

/** Resolves a path as overlays write it: from the file that holds it, from the root after `~/`, with either slash. */
export function resolvePath(written: string, directory: string, root: string): string {
  if (written.startsWith('file:') && URL.canParse(written)) return fileURLToPath(written);
  const normal = written.replaceAll('\\', '/');
  return normal.startsWith('~/') ? path.resolve(root, normal.slice(2)) : path.resolve(directory, normal);
}

/** A step of `.` or `..`, or an empty one. */
const IRREGULAR = /[\\/]\.{0,2}([\\/]|$)/;

/** A path as messages show it: from the root, with forward slashes. */
export function displayPath(file: string, root: string): string {
  // Most paths are plain ones under the root, and `relative` is slow enough to show in the start of a large app.
  const isPlain = isInside(file, root) && !root.endsWith(path.sep) && !IRREGULAR.test(file);
  return (isPlain ? file.slice(root.length + 1) : path.relative(root, file)).replaceAll(path.sep, '/') || '.';
}

/** Whether a path is under a folder, at any depth. Compares the text alone, so resolve both first. */
export function isInside(file: string, folder: string): boolean {
  return file.startsWith(folder.endsWith(path.sep) ? folder : folder + path.sep);
}

/** What is at a path, following links. Undefined if nothing is, or nothing could be. */
export function statOf(file: string): Stats | undefined {
  try {
    return statSync(file, { throwIfNoEntry: false });
  } catch (error) {
    // A path that we may not look at is not a missing one: reading it will say so.
    return (error as NodeJS.ErrnoException).code === 'EACCES'
      ? ({ isFile: () => true, isDirectory: () => false, size: 0 } as Stats)
      : undefined;
  }
}

/** A path with its links followed, or as given if that fails. */
export function realPath(file: string): string {
  try {
    return realpathSync.native(file);
  } catch {
    return file;
  }
}

/** The names in a folder, sorted; none if it cannot be listed. */
export function namesIn(folder: string): string[] {
  try {
    return readdirSync(folder).sort();
  } catch {
    return [];
  }
}
