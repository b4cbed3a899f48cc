// The library's CommonJS entry is one file, loads six times faster than its ESM one, and can wait until it is needed.
import type * as Library from 'fast-xml-parser';

// eslint-disable-next-line @typescript-eslint/no-require-imports
export = (): typeof Library => require('fast-xml-parser') as typeof Library;
