// The text of small modules for the tests to scan.

/** A module that exports one Dependent bean. `before` is code that comes first. */
export function beanModule(name, { before = '', annotations = 'ts.Dependent()' } = {}) {
  return `import * as ts from 'topstitch'; ${before}
    export class ${name} { size = 1; }
    ts.annotate(${name}, { annotations: [${annotations}] });`;
}

/** A module that fails any test which runs it. */
export const BOOM = 'throw new Error("this module was run");';

/** Those of some names that are beans. */
export function beansAmong(container, ...names) {
  return names.filter((name) => container.explain(name).beans.length);
}
