// Applies entries, in order, to the beans that are there.
import { Named, Vetoed } from '../../classes/annotations/built-in.js';
import { producersOf, typeClosure } from '../../classes/bean-types.js';
import { droppedByExclusion } from '../../discovery/link/link.js';
import type { Linked, LinkedEntry, LinkedLayer } from '../../discovery/link/linked.js';
import type { AbsentBean } from '../../discovery/scan/catalog.js';
import { factOf, has, membersOf } from '../../model/annotated-type.js';
import { withSupertypes } from '../../model/generics.js';
import { Token, type Class, type TypeRef } from '../../model/types.js';
import { fault } from '../../problems/errors.js';
import { reserveHeap } from '../../problems/heap.js';
import { describeOrigin, type Origin } from '../../problems/origin.js';
import { listOf } from '../../problems/print.js';
import { didYouMean } from '../../problems/suggest.js';
import type { EntryContext } from '../context.js';
import { newDefinition, producerKey, typesOf, type MergedDefinition } from '../definition.js';
import { isDisabled, specialiserOf } from './disabled.js';
import {
  asVirtualProducer,
  patchDefinition,
  patchProducer,
  reset,
  substituted,
  targetNamed,
  unvetoed,
  withMember,
  withoutProducer,
} from './edit.js';
import { absenceOf, Registry, targetName, type Target } from './registry.js';

/** What one file has done so far, which decides whether a repeated entry makes a second bean. */
interface FileState {
  readonly layer: LinkedLayer;
  /** For each type that it has modified or replaced, the bean as it was before. */
  readonly before: Map<TypeRef, MergedDefinition>;
  /** The types that it has modified or replaced with no condition and no target. */
  readonly claimed: Set<TypeRef>;
  readonly added: Set<string>;
  readonly counts: Map<string, number>;
}

/** The state of a file before its first entry. */
export function fileState(layer: LinkedLayer): FileState {
  return { layer, before: new Map(), claimed: new Set(), added: new Set(), counts: new Map() };
}

/** What the entries so far have come to. */
export type MergeState = Pick<Merger, 'registry' | 'absences' | 'removed'>;

/** Holds the definitions so far, and applies one entry after another to them. */
export class Merger {
  readonly registry: Registry;
  readonly absences: AbsentBean[];
  readonly removed: Map<TypeRef, Origin>;
  readonly #context: EntryContext;
  readonly #linked: Linked;

  /** It goes on from `base`, and leaves that as it is. */
  constructor(linked: Linked, context: EntryContext, base?: MergeState) {
    this.#linked = linked;
    this.#context = context;
    this.registry = new Registry(context.classes.hierarchy, base?.registry);
    this.absences = [...(base?.absences ?? [])];
    this.removed = new Map(base?.removed);
  }

  apply(entry: LinkedEntry, file: FileState): void {
    const context = this.#context;
    const { action, subject, origin } = entry;
    reserveHeap(2000, origin);
    if (action === 'add' || action === 'produce') {
      const { classes } = context;
      const type =
        action === 'produce'
          ? classes.product(subject, origin)
          : entry.decorators
            ? unvetoed(classes.decorated(subject as Class))
            : classes.bare(subject as Class);
      const fresh = newDefinition(this.#newKey(subject, entry, file), subject, type, { value: action, origin });
      if (file.layer.repeatsMakeBeans) file.added.add(fresh.key);
      return this.#store(patchDefinition(action === 'add' ? fresh : { ...fresh, producer: {} }, entry, context), entry);
    }

    const target = this.#secondBean(entry, subject, file) ?? this.#findTarget(entry, subject, file);
    if (!target) return;
    if (!target.member && !file.before.has(subject)) file.before.set(subject, target.definition);
    if (!entry.isConditional && !entry.target) file.claimed.add(subject);
    this.edit(target, entry);
    if (action === 'remove') this.removed.set(subject, origin);
  }

  /** The beans that have this key; else this id; else this `Named` name. */
  beansCalled(name: string): Target[] {
    const keyed = this.registry.get(name);
    const known = keyed ? [keyed] : this.registry.withId(name);
    if (known.length) return known.map((definition) => ({ definition }));
    const { enabled, annotationRoles } = this.#linked;
    const named = this.registry.called(name, (target) => [
      target.member && producerKey(target.definition.key, target.member),
      targetNamed(target, this.#context),
    ]);
    const injectable = named.filter(
      (each) => !isDisabled(each, each.member?.type ?? each.definition.subject, enabled.alternatives, annotationRoles),
    );
    return injectable.length ? injectable : named;
  }

  /** Applies an entry that names its bean, and not a type. Returns false if no bean is called that. */
  applyByName(entry: LinkedEntry, name: string): boolean {
    const targets = this.beansCalled(name);
    if (targets.length && entry.target)
      throw fault('DEFINITION', `"${name}" is one bean already, so it takes no "target".`, entry.target.origin);
    if (targets.length > 1) {
      const message = `"${name}" could mean ${this.describe(targets)}. Name the class, and pick the bean with "target".`;
      throw fault('AMBIGUOUS_TARGET', message, entry.origin);
    }
    if (targets.length) this.edit(targets[0]!, entry);
    return targets.length > 0;
  }

  /** Does to one bean what a `modify`, `replace` or `remove` says. */
  edit(target: Target, entry: LinkedEntry): void {
    const context = this.#context;
    const { definition, member } = target;
    const becomesProducer =
      (entry.value || entry.factory) && (member || (entry.action === 'replace' && !definition.producer));
    if (entry.action === 'modify' && !becomesProducer) {
      if (!member) return this.#store(patchDefinition(definition, entry, context), entry);
      return this.registry.put(withMember(definition, patchProducer(member, entry, this.nameOf(target), context)));
    }

    if (entry.action === 'remove') return this.#remove(target, entry);

    const fresh = becomesProducer ? asVirtualProducer(target, entry, context) : this.#replacement(target, entry);
    const successor = patchDefinition(fresh, entry, context);
    if (member) this.registry.put(withoutProducer(definition, member, context));
    this.#store(successor, entry);
    if (!member && successor.subject === definition.subject) return;
    const reason = `is replaced by ${context.names.of(successor.subject)}`;
    this.absences.push({ ...absenceOf(target, reason, entry.origin, context.names), successor: successor.key });
  }

  #remove(target: Target, { origin, reason = 'is removed' }: LinkedEntry): void {
    const { definition, member } = target;
    this.noteAbsence(target, reason, origin);
    if (member) return this.registry.put(withoutProducer(definition, member, this.#context));
    this.registry.delete(definition.key);
    for (const producer of producersOf(definition.type))
      this.noteAbsence({ definition, member: producer }, `goes with ${this.nameOf(target)}, which is removed`, origin);
  }

  /** Notes why something is no bean. `reason` completes "Mailer is no bean: it …". */
  noteAbsence(target: Target, reason: string, origin: Origin | undefined): void {
    const absence = absenceOf(target, reason, origin, this.#context.names);
    this.absences.push({ ...absence, types: withSupertypes(absence.types, this.#context.classes.hierarchy) });
  }

  nameOf(target: Target): string {
    return targetName(target, this.#context.names);
  }

  /** The names that `target` can pick a bean by: its id, and its `Named` name. */
  namesOf({ definition, member }: Target): string[] {
    const named = targetNamed({ definition, member }, this.#context);
    return [...new Set([member ? member.name : definition.id, named])].filter((name) => name !== undefined);
  }

  /** Candidates as messages list them. */
  describe(targets: readonly Target[]): string {
    return listOf(
      targets.map((target) => {
        const names = this.namesOf(target)
          .map((name) => `"${name}"`)
          .join(' or ');
        return `${names || `${this.nameOf(target)} with no id`} (${describeOrigin(target.member?.origin ?? target.definition.history.origin)})`;
      }),
    );
  }

  /** The beans that a class or a token means: those of exactly that class, or else all of that type. */
  candidates(subject: TypeRef, patching = true): Target[] {
    const all = this.registry.ofType(subject);
    const { enabled, annotationRoles } = this.#linked;
    const exact = all.filter(
      ({ definition, member }) => !member && !definition.producer && definition.subject === subject,
    );
    const specialiser =
      patching && exact.length === 1 && specialiserOf(subject, all, enabled.alternatives, annotationRoles);
    if (exact.length) return specialiser ? [specialiser] : exact;
    const successors = all.filter(({ definition, member }) => !member && definition.replaces.includes(subject));
    if (successors.length) return successors;
    const injectable =
      all.length > 1 ? all.filter((each) => !isDisabled(each, subject, enabled.alternatives, annotationRoles)) : all;
    return injectable.length ? injectable : all;
  }

  #replacement(target: Target, entry: LinkedEntry): MergedDefinition {
    const context = this.#context;
    if (!entry.with) {
      if (!target.member) return reset(target.definition, entry, context);
      throw fault(
        'DEFINITION',
        `This replaces the producer ${this.nameOf(target)}, so it needs a "value", a "factory" or "with".`,
        entry.origin,
      );
    }
    const substitute = entry.with;
    // If the substitute has a bean of its own, that bean is moved. One that already replaces this same class stays.
    const existing = this.registry
      .ofType(substitute)
      .map(({ definition }) => definition)
      .find(({ subject, key, replaces, producer }) => {
        const isItsOwn =
          key === context.names.keyOf(substitute) ||
          (replaces.length > 0 && !replaces.includes(target.definition.subject));
        return subject === substitute && !producer && isItsOwn && key !== target.definition.key;
      });
    const successor = substituted(target, substitute, existing, entry, context);
    if (existing) this.registry.delete(existing.key);
    return successor;
  }

  /** A repeated entry that has a new id, or follows Seam's rule, starts from the bean as it was before this file. */
  #secondBean(entry: LinkedEntry, subject: TypeRef, file: FileState): Target | undefined {
    const before = file.before.get(subject);
    if (!before || entry.action === 'remove' || entry.target || !this.registry.get(before.key)) return undefined;
    const isSeamRepeat = file.layer.repeatsMakeBeans && !entry.isConditional && file.claimed.has(subject);
    if (entry.id ? this.#withId(entry.id.text, subject) : !isSeamRepeat) return undefined;
    return { definition: { ...before, key: this.#newKey(subject, entry, file), id: undefined } };
  }

  #findTarget(entry: LinkedEntry, subject: TypeRef, file: FileState): Target | undefined {
    const { action, target, id, origin } = entry;
    const name = this.#context.names.of(subject);
    const identified = this.#withId((target ?? id)?.text, subject);
    if (identified) return { definition: identified };

    let candidates = target ? this.registry.ofType(subject) : this.candidates(subject, entry.action === 'modify');
    const exclusion = this.#linked.exclusions.get(subject);
    if (exclusion && !candidates.some(({ definition }) => definition.subject === subject))
      return this.#drop(entry, exclusion, subject);
    if (target) {
      const picked = candidates.filter((each) => this.namesOf(each).includes(target.text));
      if (!picked.length) {
        const hint = didYouMean(
          target.text,
          candidates.flatMap((each) => this.namesOf(each)),
        );
        const there = candidates.length
          ? `There ${candidates.length > 1 ? 'are' : 'is'} ${this.describe(candidates)}.`
          : 'It has no bean at all.';
        throw fault(
          'NO_TARGET',
          `No bean of ${name} has the id or name "${target.text}".${hint} ${there}`,
          target.origin,
        );
      }
      candidates = picked;
    } else if (file.layer.repeatsMakeBeans && candidates.length > 1) {
      // In Seam the order in a file does not matter: <modifies/> never means a bean that the same file adds.
      const older = candidates.filter(({ definition }) => !file.added.has(definition.key));
      if (older.length) candidates = older;
    }
    if (candidates.length > 1) {
      const message = `${name} has ${candidates.length} beans: ${this.describe(candidates)}. Pick one with "target", by its id or name.`;
      throw fault('AMBIGUOUS_TARGET', message, origin);
    }
    return (
      candidates[0] ?? (action === 'remove' ? this.#noTarget(entry, subject) : this.#firstBean(entry, subject, file))
    );
  }

  /** `modify` or `replace` of a class that has no bean makes one, as in Seam. */
  #firstBean(entry: LinkedEntry, subject: TypeRef, { layer }: FileState): Target {
    const context = this.#context;
    const isClass = !(subject instanceof Token) && !entry.value && !entry.factory;
    if (!isClass || layer.isHotfix || this.removed.has(subject)) return this.#noTarget(entry, subject);
    const type = unvetoed(context.classes.decorated(subject as Class));
    return {
      definition: newDefinition(context.names.keyOf(subject), subject, type, {
        value: entry.action,
        origin: entry.origin,
      }),
    };
  }

  #noTarget(entry: LinkedEntry, subject: TypeRef): never {
    const absence = this.absences.findLast(({ types }) => types.includes(subject));
    const why = absence
      ? ` ${absence.name} ${absence.reason}${absence.origin ? ` (${describeOrigin(absence.origin)})` : ''}.`
      : '';
    const way =
      entry.action === 'remove'
        ? 'Drop this entry, or give it a "when".'
        : `Make one with "${subject instanceof Token || entry.value ? 'produce' : 'add'}".`;
    throw fault(
      'NO_TARGET',
      `${this.#context.names.of(subject)} has no bean to ${entry.action}.${why} ${way}`,
      entry.origin,
    );
  }

  #drop(entry: LinkedEntry, origin: Origin, subject: TypeRef): undefined {
    const name = this.#context.names.of(subject);
    this.absences.push({ name, types: typeClosure(subject), reason: droppedByExclusion(entry), origin });
    return undefined;
  }

  #withId(id: string | undefined, subject: TypeRef): MergedDefinition | undefined {
    return id === undefined
      ? undefined
      : this.registry.withId(id).find((definition) => this.registry.has(typesOf(definition), subject));
  }

  /** The key of one more bean of a type. With an id or a name, it is the same bean wherever its entry moves. */
  #newKey(subject: TypeRef, entry: LinkedEntry, { layer, counts }: FileState): string {
    const typeKey = this.#context.names.keyOf(subject);
    const name = entry.id?.text ?? membersOf(entry, Named)?.value;
    if (name && !this.registry.get(`${typeKey}@${name}`)) return `${typeKey}@${name}`;
    const count = (counts.get(typeKey) ?? 0) + 1;
    counts.set(typeKey, count);
    return `${typeKey}@${layer.name}:${count}`;
  }

  #store(definition: MergedDefinition, { id }: LinkedEntry): void {
    const rival =
      id &&
      this.registry
        .withId(id.text)
        .find(({ key, subject }) => key !== definition.key && subject === definition.subject);
    if (rival) {
      throw fault(
        'DEFINITION',
        `The id "${id.text}" is taken by the bean at ${describeOrigin(rival.history.origin)}. Choose another, or use "modify".`,
        id.origin,
      );
    }
    if (!has(definition.type, Vetoed)) return this.registry.put(definition);
    this.registry.delete(definition.key);
    this.noteAbsence({ definition }, 'is vetoed', factOf(definition.type, Vetoed)!.origin);
  }
}
