// The `set` option: `Mailer.port` and `Pool.0.max`, as the last layer.
import { NONE, type Entry, type SlotSpec, type ValueSpec } from '../model/overlay.js';
import { isType } from '../model/types.js';
import { fault } from '../problems/errors.js';
import { Source, type Origin } from '../problems/origin.js';
import { didYouMean } from '../problems/suggest.js';
import type { Merger } from './merge.js';
import { TYPE, type Names } from './names.js';
import type { Target } from './registry.js';

/** No constructor has this many parameters, and the positions before one must be filled. */
const MOST_PARAMETERS = 256;

/** Applies one key of the option. */
export function applySetting(key: string, given: unknown, root: string, merger: Merger, names: Names): void {
  const origin: Origin = { source: new Source('set', root), label: `set ${key}` };
  const steps = key.split('.');
  // An id or a class's name may have dots in it too, so the longest name that is a bean wins.
  for (let length = steps.length - 1; length > 0; length--) {
    const targets = beansCalled(steps.slice(0, length).join('.'), origin, merger, names);
    if (targets.length === 1)
      return merger.edit(targets[0]!, entryFor(targets[0]!, steps.slice(length), given, origin));
    if (targets.length)
      throw fault('AMBIGUOUS_TARGET', `"${key}" could mean ${merger.describe(targets)}. Use the bean's id.`, origin);
  }
  const known = merger.registry
    .all()
    .flatMap((definition) => [merger.nameOf({ definition }), ...merger.handlesOf({ definition })]);
  const hint = steps.length > 1 ? didYouMean(steps[0]!, known) : ' Write Bean.field.';
  throw fault('NO_TARGET', `"${key}" names no bean's field.${hint}`, origin);
}

function beansCalled(name: string, origin: Origin, merger: Merger, names: Names): Target[] {
  const identified = merger.registry.withId(name);
  if (identified.length) return identified.map((definition) => ({ definition }));
  const type = /^[\p{ID_Continue}$.]*[\p{ID_Continue}$]$|#./u.test(name)
    ? names.find(names.parse(name, origin), TYPE)
    : undefined;
  const ofType = isType(type) ? merger.candidates(type) : [];
  // A bean with an id goes by that, so the class's name means the one that has none.
  const unnamed = ofType.filter(({ definition }) => definition.id === undefined);
  if (ofType.length) return unnamed.length === 1 ? unnamed : ofType;
  return merger.registry
    .all()
    .map((definition) => ({ definition }))
    .filter((target) => merger.handlesOf(target).includes(name));
}

function entryFor({ definition }: Target, [member, ...keys]: string[], given: unknown, origin: Origin): Entry {
  const natural = typeof given === 'number' ? 'number' : typeof given === 'boolean' ? 'boolean' : 'unknown';
  const leaf: ValueSpec =
    natural !== 'unknown' || typeof given === 'string'
      ? { kind: 'scalar', text: String(given), natural, origin }
      : { kind: 'constant', value: given, origin };
  const value = keys.reduceRight<ValueSpec>((inner, text) => {
    const entries = [{ key: { kind: 'scalar', text, natural: 'text', origin } as const, value: inner }];
    return { kind: 'combine', mode: 'merge', value: { kind: 'map', entries, origin }, origin };
  }, leaf);
  const untouched: SlotSpec = { origin, annotations: NONE, without: NONE };
  const subject = { kind: 'among-annotations' } as const;
  const entry: Entry = {
    action: 'modify',
    subject,
    origin,
    annotations: NONE,
    without: NONE,
    members: NONE,
    calls: NONE,
  };
  if (member === 'value' && definition.production?.value) return { ...entry, value };
  if (!/^\d+$/.test(member!) || Number(member) >= MOST_PARAMETERS)
    return { ...entry, members: [{ ...untouched, kind: 'field', name: member!, value }] };
  return { ...entry, parameters: [...Array<SlotSpec>(Number(member)).fill(untouched), { ...untouched, value }] };
}
