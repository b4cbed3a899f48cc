// The library's CommonJS entry is one file, and loads six times faster than its ESM one.
// eslint-disable-next-line @typescript-eslint/no-require-imports
import library = require('fast-xml-parser');

export = library;
