// Compiles every value of a definition, once all the layers have had their say.
import { Named, Secret } from '../annotations/built-in.js';
import { has, membersOf, type AnnotatedType, type Setting, type Slot } from '../model/annotated-type.js';
import type { ValueSpec } from '../model/overlay.js';
import { methodOf } from '../model/prototypes.js';
import type { TypeRef } from '../model/types.js';
import { fault } from '../problems/errors.js';
import type { Fact } from '../problems/origin.js';
import type { Recipe } from '../values/recipe.js';
import { ValueCompiler, type Place, type ValueSettings } from './compile-value.js';
import { impliesDefault, type Blueprint, type CompiledValue, type Definition, type Need } from './definition.js';
import { newDefinition, unvetoed } from './edit.js';
import { CLASS } from './names.js';
import { parameterNames } from './parameter-names.js';
import { bareType, decoratedType, patchType, type MergeTools } from './patch.js';

const NO_VALUES: Blueprint['values'] = new Map();

/** A definition with its values compiled. What is wrong with them is kept aside, until the bean is known to be enabled. */
export function toBlueprint(definition: Definition, outer: MergeTools, settings: ValueSettings): Blueprint {
  // Only overlays give values, so a bean that none touched has nothing to compile.
  if (
    definition.history.value === 'discovered' &&
    !definition.history.overrode &&
    !hasOverlaidMember(definition.type)
  ) {
    return { definition, values: NO_VALUES, problems: undefined };
  }
  const problems = outer.problems.draft();
  const tools = { ...outer, problems };
  const { secrets } = problems;
  const values = new Map<Fact<Setting> | ValueSpec, CompiledValue>();
  const name = definition.id ?? tools.names.of(definition.subject);

  const compile = (
    key: Fact<Setting> | ValueSpec,
    path: string,
    build: (compiler: ValueCompiler) => Recipe<Need>,
  ): void => {
    let count = 0;
    const compiler = new ValueCompiler(tools, settings, (spec) =>
      inlineBean(spec, `${definition.key}/${path}/${count++}`, tools, settings),
    );
    values.set(key, { recipe: build(compiler), uses: compiler.uses });
  };

  const slot = (element: Slot, path: string, subject: string, secret: boolean, type = element.type): void => {
    const { setting } = element;
    if (setting?.value.kind !== 'value') return;
    compile(setting, path, (compiler) =>
      layered(setting, { subject, type, secret: secret || has(element, Secret) }, compiler),
    );
  };

  const takesSecret = (callable: unknown, position: number): boolean =>
    secrets.coversName(parameterNames(callable)[position] ?? '');

  const parameters = (
    callable: unknown,
    slots: readonly Slot[],
    path: string,
    subject: string,
    shown?: () => readonly (TypeRef | undefined)[],
  ): void =>
    slots.forEach((parameter, position) => {
      if (parameter.setting?.value.kind !== 'value') return;
      const type = parameter.type ?? problems.attempt(() => shown?.()[position]);
      slot(
        parameter,
        `${path}${position}`,
        `Parameter ${position} of ${subject}`,
        takesSecret(callable, position),
        type,
      );
    });

  const members = (type: AnnotatedType, path: string, subject: string): void => {
    for (const field of type.fields.values())
      slot(field, `${path}${field.name}`, `${subject}.${field.name}`, secrets.coversName(field.name));
    for (const method of type.methods.values())
      parameters(
        methodOf(type.class, method.name),
        method.parameters,
        `${path}${method.name}.`,
        `${subject}.${method.name}`,
      );
    for (const member of [...type.fields.values(), ...type.methods.values()]) {
      if (member.product) members(member.product, `${path}${member.name}>`, `${subject}.${member.name}`);
    }
    type.calls.forEach(({ method, args }, call) =>
      args.forEach((arg, position) => {
        const place = {
          subject: `Argument ${position} of ${subject}.${method}`,
          type: type.methods.get(method)?.parameters[position]?.type,
          secret: secrets.coversName(method) || takesSecret(methodOf(type.class, method), position),
        };
        compile(arg, `${path}call${call}.${position}`, (compiler) => compiler.compile(arg, place));
      }),
    );
  };

  const { type, production, subject } = definition;
  parameters(
    production ? production.factory?.value : type.class,
    type.parameters ?? [],
    '',
    name,
    production ? undefined : () => tools.members.shape(type.class!).parameters,
  );
  members(type, '', name);
  if (production?.value) {
    const secret = secrets.coversName(name) || secrets.coversName(membersOf(type, Named)?.value ?? '');
    slot({ ...type, type: subject, setting: production.value }, 'value', name, secret);
  }
  return { definition, values, problems };
}

/** Whether an entry aimed at one of its producers has left values on it. */
function hasOverlaidMember({ fields, methods }: AnnotatedType): boolean {
  for (const field of fields.values()) if (field.product) return true;
  for (const method of methods.values())
    if (method.product || method.parameters.some(({ setting }) => setting?.value.kind === 'value')) return true;
  return false;
}

/** A setting's value. `$append`, `$prepend` and `$merge` build on the layers under it; anything else hides them. */
function layered(setting: Fact<Setting>, place: Place, compiler: ValueCompiler): Recipe<Need> {
  const specs: ValueSpec[] = [];
  for (let fact: Fact<Setting> | undefined = setting; fact?.value.kind === 'value'; fact = fact.overrode) {
    specs.unshift(fact.value.spec);
    if (fact.value.spec.kind !== 'combine') break;
  }
  return specs
    .map((spec) => compiler.compile(spec, place))
    .reduce((base, recipe) => compiler.over(base, recipe, place));
}

function inlineBean(
  spec: Extract<ValueSpec, { kind: 'bean' }>,
  key: string,
  tools: MergeTools,
  settings: ValueSettings,
): Blueprint {
  const { names, vocabulary } = tools;
  const subject = names.resolve(spec.class, CLASS, true);
  const base = spec.decorators ? unvetoed(decoratedType(subject, tools)) : bareType(subject, tools);
  const type = patchType(base, spec.patch, names.of(subject), tools);
  const written = type.annotations.filter((fact) => !base.annotations.includes(fact));
  const qualifier = written.find(({ value }) => !impliesDefault(vocabulary.withRole([value], 'qualifier')));
  if (qualifier)
    throw fault('DEFINITION', 'An inline bean is injected here alone, so it takes no qualifier.', qualifier.origin);
  return toBlueprint(newDefinition(key, subject, type, { value: 'inline', origin: spec.origin }), tools, settings);
}
