// Gives the extensions their events at each stage of making a plan, and applies what they ask for.
import type { AbsentBean } from '../../discovery/scan/catalog.js';
import type { EntryContext } from '../../merge/context.js';
import {
  newDefinition,
  typesOf,
  withValues,
  type CompiledDefinition,
  type MergedDefinition,
} from '../../merge/definition.js';
import { unvetoed } from '../../merge/entries/edit.js';
import { AnnotationRoles } from '../../model/annotation-roles.js';
import {
  isAnnotationType,
  requireAnnotation,
  type Annotation,
  type AnnotationRole,
  type AnnotationType,
} from '../../model/annotation.js';
import type { CustomContext } from '../../model/contracts.js';
import { followForwards, requireType, type Class } from '../../model/types.js';
import type { Observer, PlannedBean } from '../../plan/bean.js';
import { narrow } from '../../plan/resolver.js';
import { beanBehind, beanView, pointView } from '../../plan/views.js';
import type { Problems } from '../../problems/collector.js';
import { mapRecipe } from '../../values/recipe.js';
import { BeanBuilder } from '../beans/build.js';
import type { BuildContext } from '../beans/context.js';
import { enable, isDisabledAlternative, type EnablementInput } from '../resolution/enablement.js';
import { depthOf, Specialisations } from '../resolution/specialisation.js';
import { isBuiltInScope } from '../validation/validate.js';
import { definitionOfView, typeConfigurator, typeView } from './configurator.js';
import { ExtensionCalls, type ExtensionCall } from './extension-calls.js';
import type { BeanEvent, DeploymentExtension, ReadyBean, SyntheticBean, TypeConfigurator } from './extension.js';
import { extensionsUsedBy } from './on-use.js';
import { hookAdder, processObservers, processProducer, type MemberEventContext } from './process-members.js';
import { SyntheticBeans } from './synthetic.js';

/** What extensions add once the beans are known. */
export interface Additions {
  readonly beans: PlannedBean[];
  readonly observers: Observer[];
  readonly contexts: Map<AnnotationType, CustomContext['current']>;
}

/** The extensions' part in one plan. */
export class Extensions {
  /** The classes and beans that they vetoed. */
  readonly absences: AbsentBean[] = [];

  readonly #calls: ExtensionCalls;
  /** These two are known from `processTypes` on. */
  #context!: EntryContext;
  #synthetic!: SyntheticBeans;

  constructor(extensions: readonly DeploymentExtension[], problems: Problems, root = process.cwd()) {
    this.#calls = new ExtensionCalls(extensions, problems, root);
  }

  get names(): readonly (string | undefined)[] {
    return this.#calls.names;
  }

  /** Whether one has thrown, so that what it would have added is missing. */
  get failed(): boolean {
    return this.#calls.failed;
  }

  /** Whether one may change a bean once that has been built. */
  get changeBeans(): boolean {
    return this.#calls.listens(
      'processInjectionPoint',
      'processInjectionTarget',
      'processBeanAttributes',
      'processProducer',
    );
  }

  /** The files that they read, or looked for. */
  get files(): ReadonlySet<string> {
    return this.#calls.files;
  }

  async beforeDiscovery(): Promise<{ annotationRoles: AnnotationRoles; added: (Class | AnnotationType)[] }> {
    const annotationRoles = new AnnotationRoles();
    const added: (Class | AnnotationType)[] = [];
    const define = (type: AnnotationType, role: AnnotationRole, meta: Annotation[] = []): void => {
      if (!annotationRoles.canDefine(requireAnnotationType(type), role))
        throw new TypeError(`${type.name} has a meaning already. Only one made with annotation() can be given a role.`);
      annotationRoles.define(
        type,
        role,
        meta.map((each) => requireAnnotation(each, type.name)),
      );
    };
    await this.#calls.fire('beforeBeanDiscovery', ({ guard }) => ({
      addQualifier: guard((type) => define(type, 'qualifier')),
      addInterceptorBinding: guard((type, ...bindings) => define(type, 'binding', bindings)),
      addStereotype: guard((type, ...annotations) => define(type, 'stereotype', annotations)),
      addScope: guard((type, options) => define(type, options?.normal === false ? 'pseudo-scope' : 'scope')),
      addAnnotationType: guard((type) => void added.push(requireAnnotationType(type))),
      addAnnotatedType: guard((type) => void added.push(requireClass(type))),
    }));
    return { annotationRoles, added };
  }

  async processTypes(
    compiled: readonly CompiledDefinition[],
    enablement: EnablementInput,
    context: EntryContext,
  ): Promise<readonly CompiledDefinition[]> {
    this.#context = context;
    this.#synthetic = new SyntheticBeans(context);
    for (const extension of extensionsUsedBy(compiled, this.names)) this.#calls.add(extension);
    if (!this.#calls.listens('processAnnotatedType', 'afterTypeDiscovery')) return compiled;
    const definitions = new Map(compiled.map((each) => [each.key, each]));
    const vetoed = new Set<string>();
    const left = (): CompiledDefinition[] => [...definitions.values()].filter(({ key }) => !vetoed.has(key));
    const configurator = (key: string, { origin, guard }: ExtensionCall): TypeConfigurator =>
      typeConfigurator(
        guard((change) => {
          const definition = definitions.get(key)!;
          definitions.set(key, { ...definition, type: change(definition.type) });
        }),
        origin,
        context.annotationRoles,
      );
    const veto = (definition: MergedDefinition, { origin }: ExtensionCall): void => {
      const name = definition.id ?? context.names.of(definition.subject);
      if (!vetoed.has(definition.key))
        this.absences.push({ name, types: typesOf(definition), reason: 'is vetoed', origin });
      vetoed.add(definition.key);
    };

    for (const definition of this.#calls.listens('processAnnotatedType') ? compiled : []) {
      if (definition.producer) continue;
      await this.#calls.fire(
        'processAnnotatedType',
        (call) => ({
          get annotatedType() {
            return typeView(definitions.get(definition.key)!, context);
          },
          configure: () => configurator(definition.key, call),
          veto: call.guard(() => veto(definition, call)),
        }),
        definition.history.origin,
      );
    }

    await this.#calls.fire('afterTypeDiscovery', (call) => ({
      annotatedTypeOf: this.#annotatedTypeOf,
      get annotatedTypes() {
        return left().flatMap((definition) => (definition.producer ? [] : [typeView(definition, context)]));
      },
      addAnnotatedType: call.guard((type, options) => {
        const id = options?.id;
        if (typeof id !== 'string' || !id) throw new TypeError('addAnnotatedType() needs an id here.');
        const shown = definitionOfView(type);
        const subject = shown?.subject ?? requireClass(type);
        const key = `${shown?.key ?? context.names.keyOf(subject)}+${id}`;
        if (definitions.has(key)) throw new Error(`The id "${id}" is given twice.`);
        const history = { value: 'extension', origin: call.origin } as const;
        const base =
          shown ??
          withValues(newDefinition(key, subject, unvetoed(context.classes.decorated(subject as Class)), history));
        definitions.set(key, { ...base, key, id, values: rekeyed(base.values, id) });
        return configurator(key, call);
      }),
      configure: (type) => {
        const shown = definitionOfView(type);
        if (!shown) throw new TypeError('configure() needs one of the annotatedTypes.');
        return configurator(shown.key, call);
      },
      veto: call.guard((type) => {
        const shown = definitionOfView(type);
        if (!shown) throw new TypeError('veto() needs one of the annotatedTypes.');
        veto(shown, call);
      }),
      previewBeans: () => {
        // What is wrong with them is found again when the real ones are built.
        const draft = { ...context, problems: context.problems.draft() };
        const beans = left().flatMap(new BeanBuilder(draft).build);
        return enable(beans, new Specialisations(beans, draft), enablement, draft).beans.map(beanView);
      },
      resolve: (beans) => {
        const winners = narrow(beans.map(beanBehind));
        return winners.length === 1 ? beanView(winners[0]!) : undefined;
      },
    }));
    return left();
  }

  /** Returns the beans that no extension vetoed. */
  async processAttributes(
    beans: readonly PlannedBean[],
    specialisations: Specialisations,
    { enabled }: EnablementInput,
  ): Promise<readonly PlannedBean[]> {
    if (!this.changeBeans) return beans;
    const vetoed = new Set<PlannedBean>();
    const fire = (bean: PlannedBean): Promise<void> =>
      this.#calls.fire(
        'processBeanAttributes',
        ({ origin, guard }) => ({
          bean: beanView(bean),
          annotatedTypeOf: this.#annotatedTypeOf,
          specialized: specialisations.ancestorsOf(bean).map(beanView),
          configure: guard((changes) => this.#synthetic.reattribute(bean, changes)),
          veto: guard(() => {
            for (const each of beans.filter((other) => other === bean || other.owner === bean)) {
              if (!vetoed.has(each))
                this.absences.push({ name: each.name, types: each.types, reason: 'is vetoed', origin });
              vetoed.add(each);
            }
          }),
        }),
        bean.origin,
      );
    const specialised: PlannedBean[] = [];
    for (const bean of beans) {
      await this.#processInjection(bean);
      if (bean.kind === 'producer') await processProducer(bean, this.#memberContext);
      if (specialisations.descendantsOf(bean).length) specialised.push(bean);
      else await fire(bean);
    }
    // As in CDI, a specialised bean gets the event only if what would take its place is vetoed or not enabled.
    const isOut = (bean: PlannedBean): boolean => vetoed.has(bean) || isDisabledAlternative(bean, enabled);
    for (const bean of specialised.sort((a, b) => depthOf(b) - depthOf(a)))
      if (specialisations.descendantsOf(bean).every(isOut)) await fire(bean);
    return beans.filter((bean) => !vetoed.has(bean));
  }

  async afterDiscovery(beans: readonly PlannedBean[], { annotationRoles }: BuildContext): Promise<Additions> {
    const synthetic = this.#synthetic;
    const added = (): PlannedBean[] => synthetic.beans.filter((bean) => !synthetic.isCall(bean));
    const additions: Additions = { beans: synthetic.beans, observers: [], contexts: new Map() };
    await this.#processBeans(beans);
    for (const bean of beans)
      if (bean.observers.length) bean.observers = await processObservers(bean.observers, this.#memberContext);
    await this.#calls.fire('afterBeanDiscovery', ({ origin, guard }) => ({
      beans: [...beans, ...added()].map(beanView),
      annotatedTypeOf: this.#annotatedTypeOf,
      addBean: guard((spec: SyntheticBean | ReadyBean) => synthetic.addBean(spec, origin)),
      addObserverMethod: guard((spec) => void additions.observers.push(synthetic.observer(spec))),
      addContext: guard((scope, context) => {
        if (!annotationRoles.isScope(scope) || isBuiltInScope(scope))
          throw new TypeError(`${scope.name} is not a custom scope. Define one with scope().`);
        if (typeof context?.current !== 'function') throw new TypeError('A context needs current().');
        if (additions.contexts.has(scope)) throw new Error(`${scope.name} has a context already.`);
        additions.contexts.set(scope, () => context.current());
      }),
    }));
    for (const bean of synthetic.beans) await this.#processInjection(bean);
    await this.#processBeans(added());
    return { ...additions, observers: [...(await processObservers(additions.observers, this.#memberContext))] };
  }

  async afterValidation(beans: readonly PlannedBean[]): Promise<void> {
    await this.#calls.fire('afterDeploymentValidation', ({ addDefinitionError }) => ({
      beans: beans.filter((bean) => !this.#synthetic.isCall(bean)).map(beanView),
      annotatedTypeOf: this.#annotatedTypeOf,
      addDeploymentProblem: addDefinitionError,
    }));
  }

  readonly #annotatedTypeOf: BeanEvent['annotatedTypeOf'] = (bean) => {
    const { definition } = beanBehind(bean);
    return definition && !definition.producer ? typeView(definition, this.#context) : undefined;
  };

  get #memberContext(): MemberEventContext {
    return { calls: this.#calls, synthetic: this.#synthetic, annotatedTypeOf: this.#annotatedTypeOf };
  }

  async #processBeans(beans: readonly PlannedBean[]): Promise<void> {
    for (const bean of this.#calls.listens('processBean') ? beans : [])
      await this.#calls.fire(
        'processBean',
        () => ({ bean: beanView(bean), annotatedTypeOf: this.#annotatedTypeOf }),
        bean.origin,
      );
  }

  /** The injection points and the injection target of a bean, and of the inline beans in it. */
  async #processInjection(bean: PlannedBean): Promise<void> {
    const annotatedTypeOf = this.#annotatedTypeOf;
    for (const point of bean.injectionPoints) {
      const { binding } = point;
      if (binding.kind === 'bean') {
        if (binding.bean.host === bean) await this.#processInjection(binding.bean);
        continue;
      }
      await this.#calls.fire(
        'processInjectionPoint',
        ({ guard }) => ({
          injectionPoint: pointView(point),
          annotatedTypeOf,
          configure: guard(({ type = point.type, qualifiers = point.qualifiers, optional = point.optional }) => {
            Object.assign(point, {
              type: followForwards(requireType(type, 'configure()')),
              qualifiers: this.#synthetic.qualifiers(qualifiers, 'configure()'),
              optional,
            });
          }),
          provide: guard((provider) => this.#synthetic.provide(point, provider)),
        }),
        point.origin,
      );
    }
    if (bean.instantiation.kind !== 'constructor') return;
    await this.#calls.fire(
      'processInjectionTarget',
      ({ guard }) => ({
        bean: beanView(bean),
        annotatedTypeOf,
        afterInjection: guard(hookAdder(bean, 'afterInjection')),
        beforeDestroy: guard(hookAdder(bean, 'beforeDestroy')),
      }),
      bean.origin,
    );
  }
}

function requireAnnotationType(type: unknown): AnnotationType {
  if (isAnnotationType(type)) return type;
  throw new TypeError('An annotation type is needed here, uncalled, such as annotation() gives.');
}

function requireClass(type: unknown): Class {
  if (typeof requireType(type, 'addAnnotatedType()') !== 'function')
    throw new TypeError('addAnnotatedType() needs a class, and got a token.');
  return type as Class;
}

/** The values of a definition for a copy of it, whose inline beans must have keys of their own. */
function rekeyed(values: CompiledDefinition['values'], id: string): CompiledDefinition['values'] {
  const copy = (inline: CompiledDefinition): CompiledDefinition => ({
    ...inline,
    key: `${inline.key}+${id}`,
    values: rekeyed(inline.values, id),
  });
  return new Map(
    [...values].map(([key, value]) => [
      key,
      {
        ...value,
        recipe: mapRecipe(
          value.recipe,
          (need) => (need.inline ? { ...need, inline: copy(need.inline) } : need),
          () => undefined,
        ),
      },
    ]),
  );
}
