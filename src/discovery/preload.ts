// Imports ahead of the merge the modules that it is sure to want. Whatever this misses, the merge asks for itself.
import type { Entry, Namespace } from '../model/overlay.js';
import { conditionsWithin, holds } from '../overlay/conditions.js';
import { ContainerError } from '../problems/errors.js';
import type { DiscoveryInput, DiscoverySettings } from './discovered.js';
import { Names, type NameSettings } from './names.js';

/** Whether something is available may depend on the entries before, so only the merge can judge that. */
function asksWhatIsAvailable({ when }: Entry): boolean {
  return !!when && [...conditionsWithin(when)].some(({ kind }) => kind === 'available');
}

/** For each namespace of modules, imports what its first entry that applies is about. */
export function importSubjects(
  { layers, properties }: DiscoveryInput,
  { profiles }: DiscoverySettings,
  nameSettings: NameSettings,
): Promise<void> {
  const circumstances = { profiles, properties, isAvailable: () => false };
  return nameSettings.modules.settle(() => {
    const names = new Names(nameSettings);
    const seen = new Set<Namespace>();
    const visit = (entry: Entry): void => {
      const namespace = entry.subject.kind === 'named' ? entry.subject.name.namespace : undefined;
      if (namespace?.kind !== 'modules' || seen.has(namespace) || asksWhatIsAvailable(entry)) return;
      try {
        if (!holds(entry.when, circumstances)) return;
        seen.add(namespace);
        names.subjectOf(entry);
      } catch (error) {
        if (!(error instanceof ContainerError)) throw error; // The merge meets a fault again, and reports it.
      }
    };
    for (const { overlay } of layers) overlay.entries.forEach(visit);
  });
}
