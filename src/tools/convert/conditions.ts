import type { Condition } from '../../model/overlay.js';

/** The conditions that must all hold, with no `all` among them. "Not a" and "not b" of profiles is "not a or b". */
export function conjuncts(condition: Condition): Condition[] {
  const parts = condition.kind === 'all' ? condition.conditions.flatMap(conjuncts) : [condition];
  const negated = parts.filter((part) => negatedProfiles(part));
  if (negated.length < 2) return parts;
  const profiles = negated.flatMap((part) => negatedProfiles(part)!);
  return [
    ...parts.filter((part) => !negated.includes(part)),
    { kind: 'not', condition: { kind: 'profile', profiles } },
  ];
}

function negatedProfiles(condition: Condition): readonly string[] | undefined {
  let inner = condition.kind === 'not' ? condition.condition : undefined;
  while (inner?.kind === 'all' && inner.conditions.length === 1) inner = inner.conditions[0];
  return inner?.kind === 'profile' ? inner.profiles : undefined;
}
