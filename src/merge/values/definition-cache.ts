// Keeps compiled definitions from one plan to the next, so that a reload compiles only those that its changes reach.
import { isSameData } from '../../model/same-data.js';
import { isSecretName } from '../../problems/secrets.js';
import type { Properties } from '../../values/properties.js';
import { isLiteral } from '../../values/recipe.js';
import { withValues, type CompiledDefinition, type MergedDefinition } from '../definition.js';
import { compileDefinition } from './compile-definition.js';
import type { ValueContext } from './context.js';

interface Entry {
  readonly merged: MergedDefinition;
  readonly compiled: CompiledDefinition;
  readonly readsProperties: boolean;
}

/**
 * The definitions that one plan may take over from the plan before it, and those that it hands on. Each plan has its
 * own, since a plan that was given up for being slow may still be running beside the next.
 *
 * A definition is kept only if its values depend on nothing but the definition and the properties. One that names a
 * class, has an expression, holds a secret or has a problem is compiled for every plan.
 */
export class DefinitionCache {
  readonly #entries = new Map<string, Entry>();
  readonly #earlier: ReadonlyMap<string, Entry>;
  readonly #properties: unknown;
  readonly #hasSameProperties: boolean;
  readonly #secretNames: string;

  /** Takes from `previous` the definitions that its plan used, less those that these inputs outdate. */
  constructor(properties: Properties, secretNames: readonly string[], previous?: DefinitionCache) {
    this.#properties = properties.snapshot;
    this.#secretNames = JSON.stringify(secretNames.toSorted());
    this.#earlier = previous && previous.#secretNames === this.#secretNames ? previous.#entries : new Map();
    this.#hasSameProperties = !!previous && isSameData(this.#properties, previous.#properties);
  }

  /** What an earlier plan compiled, if that was from the same definition. */
  find(merged: MergedDefinition): CompiledDefinition | undefined {
    const entry = this.#earlier.get(merged.key);
    if (!entry || (entry.readsProperties && !this.#hasSameProperties)) return undefined;
    if (!isSameData(entry.merged, merged)) return undefined;
    this.#entries.set(merged.key, entry.merged === merged ? entry : { ...entry, merged });
    return entry.compiled;
  }

  /** Keeps a definition that has no value to compile. */
  keep(merged: MergedDefinition): CompiledDefinition {
    const compiled = withValues(merged);
    this.#entries.set(merged.key, { merged, compiled, readsProperties: false });
    return compiled;
  }

  /** Compiles a definition, and keeps the result if a later plan may use it. */
  async compile(merged: MergedDefinition, context: ValueContext): Promise<CompiledDefinition> {
    const { linker, properties, problems } = context;
    const otherReads = (): number => linker.lookUps + problems.secrets.sightings;
    const [before, propertyReads] = [otherReads(), properties.lookUps];
    const compiled = await compileDefinition(merged, context);
    if (otherReads() === before && isSelfContained(compiled))
      this.#entries.set(merged.key, { merged, compiled, readsProperties: properties.lookUps > propertyReads });
    return compiled;
  }
}

function isSelfContained({ findings, values }: CompiledDefinition): boolean {
  if (findings.length) return false;
  for (const { recipe, uses } of values.values())
    if (!isLiteral(recipe) || uses.some(({ name }) => isSecretName(name))) return false;
  return true;
}
