// Turns a bean's annotated members into the steps that make an instance.
import {
  AroundConstruct,
  AroundInvoke,
  Async,
  Exact,
  Inject,
  Intercepted,
  Live,
  PostConstruct,
  PreDestroy,
  Produces,
} from '../../classes/annotations/built-in.js';
import { EVENT_VARIABLE, ExpressionObserver } from '../../classes/expression-observer.js';
import { namesUsedBy } from '../../expression/syntax.js';
import type { CompiledDefinition, CompiledInjection } from '../../merge/definition.js';
import {
  annotationsOf,
  has,
  type AnnotatedField,
  type AnnotatedMethod,
  type AnnotatedType,
  type Slot,
} from '../../model/annotated-type.js';
import type { Annotation, AnnotationType } from '../../model/annotation.js';
import { Expression } from '../../model/contracts.js';
import { compact, EMPTY, grown } from '../../model/lists.js';
import { isAsyncFunction, memberMethod, methodOf, setterName } from '../../model/prototypes.js';
import type { Class } from '../../model/types.js';
import {
  describePoint,
  type Assignment,
  type Call,
  type NameReference,
  type PlannedBean,
  type PlannedPoint,
} from '../../plan/bean.js';
import type { Origin } from '../../problems/origin.js';
import { mapRecipe, type Recipe, type TemplateRecipe } from '../../values/recipe.js';
import { originWithin } from '../../values/template.js';
import { checkPlacement } from './attributes.js';
import type { BuildContext } from './context.js';
import { isBareName, newPoint, type Site } from './point.js';

/** The annotations of most injection points. */
const INJECT: readonly Annotation[] = Object.freeze([Inject()]);
const NOTHING: Recipe<PlannedPoint> = { kind: 'constant', value: undefined };

/** Wires one bean. Each injection point and each name in an expression is noted on the bean, to be resolved later. */
export class Wiring {
  readonly #bean: PlannedBean;
  readonly #context: BuildContext;
  readonly #inline: (definition: CompiledDefinition, host: PlannedBean) => PlannedBean;

  constructor(
    bean: PlannedBean,
    context: BuildContext,
    inline: (definition: CompiledDefinition, host: PlannedBean) => PlannedBean,
  ) {
    this.#bean = bean;
    this.#context = context;
    this.#inline = inline;
  }

  /** The compiled value under a key of the definition. */
  value(key: Parameters<CompiledDefinition['values']['get']>[0], site: Site): Recipe<PlannedPoint> {
    const compiled = this.#bean.definition?.values.get(key);
    if (!compiled) return NOTHING;
    return mapRecipe(
      compiled.recipe,
      (need) => this.#point(need, site),
      (template) => this.#noteNames(template, site),
    );
  }

  /** A field's or a parameter's value, or else its injection. */
  slot(slot: Slot, site: Site): Recipe<PlannedPoint> {
    if (slot.setting?.value.kind === 'value') return this.value(slot.setting, site);
    const origin = slot.setting?.origin ?? slot.origin;
    const annotations =
      slot.annotations.length === 1 && slot.annotations[0]!.value === INJECT[0] ? INJECT : annotationsOf(slot);
    const bareName = site.position !== undefined && annotations.some(isBareName);
    if ((slot.type || has(slot, Exact)) && !bareName) {
      return { kind: 'inject', point: this.#point({ type: slot.type!, annotations, origin }, site) };
    }
    const subject = describePoint(newPoint(this.#bean, { type: Object, annotations, origin }, site, this.#context));
    const way =
      site.position === undefined
        ? 'Inject(Clock), or $inject: Clock in a file'
        : 'Parameters(Clock), or "parameters" in a file';
    const message = bareName
      ? `${subject} has Named() with no name. A parameter's own name is not known, so give one.`
      : `${subject} is injected, and its type is not known. Name it: ${way}. The compiler records no interface, and tsx no type at all, so in TypeScript run "topstitch build". For a class that is imported in a circle, write forward(() => Clock).`;
    if (!slot.annotations.length || bareName || !this.#hasValueErrors())
      this.#context.problems.error('DEFINITION', message, origin);
    return NOTHING;
  }

  /** `skip` is the position of an observer's event, or of a disposer's product. */
  parameters(slots: readonly Slot[], member: string, skip?: number): Recipe<PlannedPoint>[] {
    const recipes = new Array<Recipe<PlannedPoint>>(slots.length);
    for (let position = 0; position < slots.length; position++) {
      const slot = slots[position]!;
      if (slot.annotations.length)
        checkPlacement(slot, 'parameter', () => `parameter ${position} of ${this.#bean.name}.${member}`, this.#context);
      recipes[position] =
        position === skip ? NOTHING : this.slot(slot, { member, position, later: skip !== undefined });
    }
    return recipes;
  }

  /** A call of a method with its parameters injected. */
  call(owner: Class | undefined, method: AnnotatedMethod, skip?: number): Call {
    const call = this.#bareCall(owner, method);
    const declared = Math.max(method.parameters.length, skip === undefined ? 0 : skip + 1);
    if ((call.method?.length ?? 0) > declared) {
      const subject = `${this.#bean.name.replace(`.${method.name}`, '')}.${method.name}`;
      const message = undeclaredParameters(subject, call.method!.length, declared);
      this.#context.problems.error('DEFINITION', message, method.annotations.at(-1)?.origin ?? method.origin);
    }
    return { ...call, args: this.parameters(method.parameters, method.name, skip) };
  }

  /** Wires the fields, initialiser methods, calls and hooks of a class, or of a product. */
  members(type: AnnotatedType): void {
    if (type.fields.size) this.#fields(type);
    if (type.methods.size || type.calls.length) this.#methods(type);
  }

  #methods(type: AnnotatedType): void {
    const bean = this.#bean;
    const methods = [...type.methods.values()];
    for (const method of methods) this.#checkMember(method, 'method');
    const marked = (annotation: AnnotationType): AnnotatedMethod[] =>
      methods.filter((method) => has(method, annotation));
    const isAsync = (name: string): boolean => type.methods.has(name) && has(type.methods.get(name)!, Async);
    bean.calls = [
      ...marked(Inject).map((method) => this.call(type.class, method)),
      ...type.calls.map(({ method: name, args, origin }): Call => {
        const method = methodOf(type.class, name);
        const values = args.map((arg, position) => this.value(arg, { member: name, position }));
        return {
          name,
          method,
          access: undefined,
          args: values,
          async: isAsyncFunction(method) || isAsync(name),
          origin,
        };
      }),
    ];

    // An interceptor's hook that takes a parameter intercepts its target's hooks. One that takes none is its own.
    const hooks = (annotation: AnnotationType, around: boolean): Call[] =>
      marked(annotation)
        .filter(
          (method) => (bean.kind === 'interceptor' && !!this.#bareCall(type.class, method).method?.length) === around,
        )
        .map((method) => ({
          ...this.#bareCall(type.class, method),
          args: around ? EMPTY : this.parameters(method.parameters, method.name),
        }))
        .map((call) => (annotation === PostConstruct && has(type, Async) ? { ...call, async: true } : call));
    bean.postConstruct = hooks(PostConstruct, false);
    bean.preDestroy = hooks(PreDestroy, false);
    const withParameters = bean.preDestroy.find(({ args }) => args.length);
    if (withParameters)
      this.#context.problems.error(
        'DEFINITION',
        `${bean.name}.${withParameters.name} is a PreDestroy hook, so it takes no parameters.`,
        withParameters.origin,
      );

    const [invoke, construct] = [AroundInvoke, AroundConstruct].map((each) =>
      marked(each).map((method) => this.#bareCall(type.class, method)),
    ) as [Call[], Call[]];
    if (construct.length && bean.kind !== 'interceptor' && bean.kind !== 'class') {
      this.#context.problems.error(
        'DEFINITION',
        `${bean.name} is no interceptor, so it cannot have an AroundConstruct method.`,
        construct[0]!.origin,
      );
    }
    if (invoke.length || bean.kind === 'interceptor') {
      bean.advice = {
        invoke,
        construct,
        postConstruct: hooks(PostConstruct, true),
        preDestroy: hooks(PreDestroy, true),
      };
    }
  }

  #fields(type: AnnotatedType): void {
    const values: Assignment[] = [];
    const injections: Assignment[] = [];
    const live: Omit<Assignment, 'recipe'>[] = [];
    for (const field of type.fields.values()) {
      this.#checkMember(field, 'field');
      const { name, access, setting, unconfirmed = false } = field;
      const isValue = setting?.value.kind === 'value';
      const isLive = has(field, Live);
      if (field.static || !(isValue || isLive || has(field, Inject))) continue;
      const setter = isValue || isLive || !declaresField(field) ? methodOf(type.class, setterName(name)) : undefined;
      const origin = setting?.origin ?? field.origin;
      if (isLive) live.push({ name, setter, access, unconfirmed, origin });
      if (!isValue && !has(field, Inject)) continue;
      (isValue ? values : injections).push({
        name,
        recipe: this.slot(field, { member: name }),
        setter,
        access,
        unconfirmed,
        origin,
      });
    }
    this.#bean.assignments = values.concat(injections);
    this.#bean.live = compact(live);
  }

  #checkMember(member: AnnotatedField | AnnotatedMethod, kind: 'field' | 'method'): void {
    if (!member.annotations.length) return;
    const { annotationRoles, problems } = this.#context;
    const subject = (): string => `${this.#bean.name}.${member.name}`;
    const refuse = (message: string, origin: Origin = member.annotations.at(-1)!.origin): void =>
      problems.error('DEFINITION', `${subject()} ${message}`, origin);
    checkPlacement(member, kind, subject, this.#context);
    if (has(member, Produces) && has(member, Inject)) refuse('has both Produces and Inject. Keep one of them.');
    if (member.static && [Inject, PostConstruct, PreDestroy, AroundInvoke].some((each) => has(member, each))) {
      refuse('is static. Only producers, disposers and observers can be.');
    }
    const binding = member.annotations.find(({ value }) => annotationRoles.roleOf(value.type) === 'binding');
    if (has(member, Intercepted) && !has(member, Produces)) refuse('has Intercepted, and is no producer. Remove it.');
    if (binding && kind === 'field' && !has(member, Intercepted))
      refuse(
        `has ${binding.value.type.name}, and only methods are intercepted. ${has(member, Produces) ? 'Add Intercepted() to intercept its product' : 'Make it a method'}.`,
        binding.origin,
      );
    const scope = member.annotations.find(({ value }) => annotationRoles.isScope(value.type));
    if (scope && !has(member, Produces))
      refuse(
        `has the scope ${scope.value.type.name}, and is no producer. Add Produces, or move the scope to the class.`,
        scope.origin,
      );
  }

  #bareCall(owner: Class | undefined, { name, access, static: isStatic, annotations, origin }: AnnotatedMethod): Call {
    const method = memberMethod(owner, access?.symbol ?? name, isStatic);
    const async = isAsyncFunction(method) || annotations.some(({ value }) => value.type === Async);
    return { name, method, access, args: EMPTY, async, origin: annotations.at(-1)?.origin ?? origin };
  }

  /** Whether an error in this bean's entry may be why something is missing. */
  #hasValueErrors(): boolean {
    return !!this.#bean.definition?.findings.some(({ severity }) => severity === 'error');
  }

  #point(need: CompiledInjection, site: Site): PlannedPoint {
    const point = newPoint(this.#bean, need, site, this.#context);
    if (need.inline) point.binding = { kind: 'bean', bean: this.#inline(need.inline, this.#bean) };
    this.#bean.injectionPoints = grown(this.#bean.injectionPoints, point);
    return point;
  }

  #noteNames({ parts, type }: TemplateRecipe, { later = false }: Site): void {
    const variable = this.#bean.beanClass === ExpressionObserver ? EVENT_VARIABLE : undefined;
    const references = parts.flatMap((part) =>
      typeof part === 'string'
        ? []
        : namesUsedBy(part.syntax)
            .filter(({ name, how }) => (name !== 'file' || how !== 'call') && name !== variable)
            .map(({ name, at, how, links, deferred: inLambda }): NameReference => {
              const deferred = inLambda || later || type === Expression;
              const isWhole = parts.length === 1 && part.syntax.kind === 'name';
              const origin = originWithin(part.origin, part.text, at, name.length);
              return {
                name,
                links,
                origin,
                reads: !deferred && (how !== 'value' || (!isWhole && parts.length > 1)),
                deferred,
                bean: undefined,
              };
            }),
    );
    this.#bean.nameReferences = [...this.#bean.nameReferences, ...references];
  }
}

/** Whether the class itself declares the field. An injection then goes straight to it, as in CDI, and not through a setter. */
function declaresField({ origin }: AnnotatedField): boolean {
  return origin.owner !== undefined;
}

/** The message for a method that takes more parameters than were declared. */
export function undeclaredParameters(subject: string, taken: number, declared: number): string {
  return `${subject} takes ${taken} parameter(s), and the container knows of ${declared}. Declare them with Parameters(…), or "parameters" in a file.`;
}
