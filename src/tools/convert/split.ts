// Beside $type or $annotations, a YAML list or map goes under $value, where no bean can stand. That takes two entries.
import { valuesWithin, type Entry, type MemberSpec } from '../../model/overlay.js';
import { newId } from './repeats.js';

function needsOwnEntry({ value, type, annotations, without, create }: MemberSpec): boolean {
  if (value?.kind !== 'list' && value?.kind !== 'map') return false;
  const saysMore = type !== undefined || annotations.length + without.length > 0 || create === true;
  return (
    saysMore && [...valuesWithin(value)].some(({ kind }) => kind === 'bean' || kind === 'inject' || kind === 'typed')
  );
}

/** The same entries, each followed by a `modify` with any values that YAML cannot give in it. */
export function splitEntries(entries: readonly Entry[]): Entry[] {
  const ids = new Set(entries.map(({ id }) => id?.text));
  return entries.flatMap((entry): Entry[] => {
    const moved = entry.members.filter(needsOwnEntry);
    if (!moved.length) return [entry];
    const { action, subject, when, origin } = entry;
    const id = entry.id ?? (action === 'add' || action === 'produce' ? newId(entry, ids) : undefined);
    const nothing = { origin, annotations: [], without: [] };
    const values = moved.map(({ name, value }): MemberSpec => ({ ...nothing, kind: 'field', name, value }));
    return [
      {
        ...entry,
        id,
        members: entry.members.map((each) => (moved.includes(each) ? { ...each, value: undefined } : each)),
      },
      { ...nothing, action: 'modify', subject, target: id ?? entry.target, when, members: values, calls: [] },
    ];
  });
}
