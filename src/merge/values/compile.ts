// Finishes the merged definitions: drops those whose `Requires` is not met, and compiles the values of the rest.
import { Requires } from '../../classes/annotations/built-in.js';
import { producersOf } from '../../classes/bean-types.js';
import type { AbsentBean } from '../../discovery/scan/catalog.js';
import { factOf, has, type AnnotatedMember } from '../../model/annotated-type.js';
import type { Pause } from '../../model/pause.js';
import type { CompiledDefinition, MergedDefinition } from '../definition.js';
import { withoutProducer } from '../entries/edit.js';
import { absenceOf } from '../entries/registry.js';
import type { Merged } from '../merge.js';
import { hasValue } from './compile-definition.js';
import type { ValueContext } from './context.js';
import type { DefinitionCache } from './definition-cache.js';

/** The definitions that are ready to deploy. */
export interface Compiled {
  readonly definitions: readonly CompiledDefinition[];
  readonly absences: readonly AbsentBean[];
}

/** Only what survived the merge is looked at, so a removed bean or an overridden value imports nothing. */
export async function compileDefinitions(
  merged: Merged,
  context: ValueContext,
  cache: DefinitionCache,
  pause: Pause,
): Promise<Compiled> {
  const { names, linker, problems } = context;
  const definitions: CompiledDefinition[] = [];
  const absences = [...merged.absences];
  const isMet = async (definition: MergedDefinition, member?: AnnotatedMember): Promise<boolean> => {
    const { value, origin } = factOf(member ?? definition.type, Requires)!;
    for (const specifier of value.members.value as string[]) {
      if (
        (await linker.isAvailable(specifier, origin).catch((error: unknown) => problems.add(error, origin))) !== false
      )
        continue;
      absences.push(
        absenceOf({ definition, member }, `requires "${specifier}", which is not available`, origin, names),
      );
      return false;
    }
    return true;
  };
  for (let definition of merged.definitions) {
    if (has(definition.type, Requires) && !(await isMet(definition))) continue;
    for (const member of producersOf(definition.type))
      if (has(member, Requires) && !(await isMet(definition, member)))
        definition = withoutProducer(definition, member, context);
    const ready = cache.find(definition) ?? (isOverlaid(definition) ? undefined : cache.keep(definition));
    definitions.push(ready ?? (await cache.compile(definition, context)));
    const turn = pause();
    if (turn) await turn;
  }
  return { definitions, absences };
}

/** Whether an entry has touched a definition or one of its producers. Only overlays give values. */
function isOverlaid({ history, type }: MergedDefinition): boolean {
  const isTouched = (member: AnnotatedMember): boolean =>
    !!member.product || ('parameters' in member && member.parameters.some(hasValue));
  return history.value !== 'discovered' || [...type.fields.values(), ...type.methods.values()].some(isTouched);
}
