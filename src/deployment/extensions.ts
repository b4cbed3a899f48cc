// Calls the extensions at each stage of making a plan, and applies what they ask for.
import { Alternative, Async, Named, Priority } from '../annotations/built-in.js';
import { typeClosure, typesOf, type Absence, type Blueprint } from '../discovery/definition.js';
import type { Discovered } from '../discovery/discover.js';
import { newDefinition, unvetoed } from '../discovery/edit.js';
import { decoratedType, type MergeTools } from '../discovery/patch.js';
import { requireAnnotation, type Annotation, type AnnotationType } from '../model/annotation.js';
import type { Bean } from '../model/contracts.js';
import { valueKey } from '../model/identity.js';
import { isAsyncFunction, type Method } from '../model/prototypes.js';
import { loadShapeReader } from '../model/shape.js';
import { requireType, settle, type Class, type TypeRef } from '../model/types.js';
import { Vocabulary } from '../model/vocabulary.js';
import type { Problems } from '../problems/collector.js';
import { messageOf } from '../problems/errors.js';
import type { Origin } from '../problems/origin.js';
import { completeQualifiers, newBean } from './attributes.js';
import type { BeanModel, Observer } from './bean.js';
import { DEFAULT_OBSERVER_PRIORITY } from './build.js';
import { typeConfigurator, typeView } from './configurator.js';
import type {
  BeanAttributes,
  CustomContext,
  DeploymentExtension,
  SyntheticBean,
  TypeConfigurator,
} from './extension.js';
import { isBuiltInScope } from './validate.js';
import { newPoint } from './wiring.js';

type Stage = Exclude<keyof DeploymentExtension, 'name'>;
type EventOf<S extends Stage> = Parameters<NonNullable<DeploymentExtension[S]>>[0];

/** What extensions add once the beans are known. */
export interface Additions {
  readonly beans: BeanModel[];
  readonly observers: Observer[];
  readonly contexts: Map<AnnotationType, CustomContext>;
}

/** The extensions' part in one plan. */
export class Extensions {
  /** The classes and beans that they vetoed. */
  readonly absences: Absence[] = [];
  readonly #extensions: readonly DeploymentExtension[];
  readonly #problems: Problems;
  readonly #failed = new Set<DeploymentExtension>();

  constructor(extensions: readonly DeploymentExtension[], problems: Problems) {
    this.#extensions = extensions;
    this.#problems = problems;
  }

  /** Whether one has thrown, so that what it would have added is missing. */
  get failed(): boolean {
    return this.#failed.size > 0;
  }

  #listens(...stages: Stage[]): boolean {
    return this.#extensions.some((extension) => stages.some((stage) => extension[stage]));
  }

  /** One that throws is reported once, and then left out. */
  async #fire<S extends Stage>(stage: S, eventFor: (origin: Origin) => EventOf<S>, about?: Origin): Promise<void> {
    for (const [position, extension] of this.#extensions.entries()) {
      if (!extension[stage] || this.#failed.has(extension)) continue;
      const className = extension.constructor === Object ? undefined : extension.constructor?.name;
      const label = `extension ${extension.name ?? className ?? position}`;
      try {
        await extension[stage](eventFor({ label }) as never);
      } catch (error) {
        this.#failed.add(extension);
        this.#problems.error('EXTENSION_FAILED', `The ${label} threw in ${stage}: ${messageOf(error)}`, about, error);
      }
    }
  }

  async beforeDiscovery(): Promise<{ vocabulary: Vocabulary; added: Class[] }> {
    const vocabulary = new Vocabulary();
    const added: Class[] = [];
    await this.#fire('beforeBeanDiscovery', () => ({
      addQualifier: (type) => vocabulary.define(type, 'qualifier'),
      addInterceptorBinding: (type, ...bindings) => vocabulary.define(type, 'binding', bindings),
      addStereotype: (type, ...annotations) => vocabulary.define(type, 'stereotype', annotations),
      addScope: (type, { normal = true } = {}) => vocabulary.define(type, normal ? 'scope' : 'pseudo-scope'),
      addAnnotatedType: (type) => void added.push(requireType(type, 'addAnnotatedType()') as Class),
    }));
    return { vocabulary, added };
  }

  async processTypes(discovered: Discovered): Promise<readonly Blueprint[]> {
    if (!this.#listens('processAnnotatedType', 'afterTypeDiscovery')) return discovered.blueprints;
    const { tools } = discovered;
    const blueprints: (Blueprint | undefined)[] = [...discovered.blueprints];
    const configurator = (position: number, origin: Origin): TypeConfigurator =>
      typeConfigurator(
        (change) => {
          const blueprint = blueprints[position];
          if (blueprint)
            blueprints[position] = {
              ...blueprint,
              definition: { ...blueprint.definition, type: change(blueprint.definition.type) },
            };
        },
        origin,
        tools.vocabulary,
      );

    for (const [position, { definition: first }] of discovered.blueprints.entries()) {
      if (first.production) continue;
      const event = (origin: Origin): EventOf<'processAnnotatedType'> => ({
        get annotatedType() {
          return typeView(blueprints[position]?.definition ?? first, discovered);
        },
        configure: () => configurator(position, origin),
        veto: () => {
          blueprints[position] = undefined;
          this.absences.push({
            name: first.id ?? tools.names.of(first.subject),
            types: typesOf(first),
            reason: 'is vetoed',
            origin,
          });
        },
      });
      await this.#fire('processAnnotatedType', event, first.history.origin);
    }

    if (this.#listens('afterTypeDiscovery')) await loadShapeReader();
    await this.#fire('afterTypeDiscovery', (origin) => ({
      annotatedTypes: blueprints.flatMap((each) =>
        each && !each.definition.production ? [typeView(each.definition, discovered)] : [],
      ),
      addAnnotatedType: (subject, { id }) => {
        const key = `${tools.names.identity(subject)}+${id}`;
        if (blueprints.some((each) => each?.definition.key === key)) throw new Error(`The id "${id}" is given twice.`);
        const definition = {
          ...newDefinition(key, subject, unvetoed(decoratedType(subject, tools)), { value: 'extension', origin }),
          id,
        };
        return configurator(blueprints.push({ definition, values: new Map(), problems: undefined }) - 1, origin);
      },
    }));
    return blueprints.filter((blueprint) => blueprint !== undefined);
  }

  /** Returns the beans that no extension vetoed. */
  async processAttributes(beans: readonly BeanModel[]): Promise<readonly BeanModel[]> {
    if (!this.#listens('processInjectionPoint', 'processInjectionTarget', 'processBeanAttributes')) return beans;
    const vetoed = new Set<BeanModel | undefined>();
    for (const bean of beans) {
      for (const injectionPoint of bean.injectionPoints) {
        const configure: EventOf<'processInjectionPoint'>['configure'] = ({
          type = injectionPoint.type,
          qualifiers = injectionPoint.qualifiers,
          optional = injectionPoint.optional,
        }) => void Object.assign(injectionPoint, { type: settle(type), qualifiers, optional });
        await this.#fire('processInjectionPoint', () => ({ injectionPoint, configure }), injectionPoint.origin);
      }
      const target: EventOf<'processInjectionTarget'> = {
        bean,
        afterInjection: (afterInjection) => void (bean.hooks = [...bean.hooks, { afterInjection }]),
        beforeDestroy: (beforeDestroy) => void (bean.hooks = [...bean.hooks, { beforeDestroy }]),
      };
      if (bean.maker.kind === 'constructor') await this.#fire('processInjectionTarget', () => target, bean.origin);
      const veto = (origin: Origin): void => {
        vetoed.add(bean);
        this.absences.push({ name: bean.name, types: bean.types, reason: 'is vetoed', origin });
      };
      await this.#fire(
        'processBeanAttributes',
        (origin) => ({ bean, configure: (changes) => reattribute(bean, changes), veto: () => veto(origin) }),
        bean.origin,
      );
    }
    return beans.filter((bean) => !vetoed.has(bean) && !(bean.owner && vetoed.has(bean.owner)));
  }

  async afterDiscovery(beans: readonly BeanModel[], tools: MergeTools): Promise<Additions> {
    for (const bean of this.#listens('processBean') ? beans : []) {
      await this.#fire(
        'processBean',
        () => ({ bean, addDefinitionError: (message) => this.#refuse(message, bean) }),
        bean.origin,
      );
    }
    const additions: Additions = { beans: [], observers: [], contexts: new Map() };
    await this.#fire('afterBeanDiscovery', (origin) => ({
      beans: [...beans, ...additions.beans],
      addBean: (spec) => {
        if (additions.beans.some(({ name }) => name === spec.id))
          throw new Error(`The id "${spec.id}" is given twice.`);
        additions.beans.push(syntheticBean(spec as SyntheticBean, origin, tools));
      },
      addObserverMethod: (spec) => {
        const { type, qualifiers = [], priority = DEFAULT_OBSERVER_PRIORITY, async = false } = spec;
        const handler: Observer['handler'] = (event, metadata) => spec.notify(event as never, metadata);
        additions.observers.push({
          bean: undefined,
          method: undefined,
          type: settle(requireType(type, 'addObserverMethod()')),
          qualifiers,
          priority,
          async,
          ifExists: false,
          handler,
        });
      },
      addContext: (scope, context) => {
        if (!tools.vocabulary.isScope(scope) || isBuiltInScope(scope))
          throw new TypeError(`${scope.name} is not a custom scope. Define one with scope().`);
        additions.contexts.set(scope, context);
      },
      addDefinitionError: (message, bean) => this.#refuse(message, bean),
    }));
    return additions;
  }

  afterValidation(beans: readonly BeanModel[]): Promise<void> {
    return this.#fire('afterDeploymentValidation', () => ({
      beans,
      addDeploymentProblem: (message, bean) => this.#refuse(message, bean),
    }));
  }

  #refuse(message: string, bean: Bean | undefined): void {
    this.#problems.error('DEFINITION', messageOf(message), (bean as BeanModel | undefined)?.origin);
  }
}

function reattribute(
  bean: BeanModel,
  {
    types,
    qualifiers,
    scope = bean.scope,
    named,
    alternative = bean.alternative,
    priority = bean.priority,
  }: BeanAttributes,
): void {
  const name =
    named ?? (qualifiers?.find(({ type }) => type === Named)?.members.value as string | undefined) ?? bean.named;
  Object.assign(bean, {
    types: types?.map(settle) ?? bean.types,
    scope,
    named: name,
    alternative,
    priority,
    qualifiers: completeQualifiers(qualifiers ?? bean.qualifiers, name),
  });
}

function syntheticBean(spec: SyntheticBean, origin: Origin, tools: MergeTools): BeanModel {
  const { id, types, qualifiers = [], scope, named, alternative, priority, annotations = [], inject = [] } = spec;
  if (!id || !types?.length || typeof spec.create !== 'function')
    throw new TypeError('addBean() needs an id, types and create().');
  const said = [
    ...qualifiers,
    ...annotations,
    scope && (scope as AnnotationType<[]>)(),
    named && Named(named),
    alternative && Alternative(),
    priority !== undefined && Priority(priority),
  ];
  const element = {
    origin,
    annotations: said.filter(Boolean).map((each) => ({ value: requireAnnotation(each, 'addBean()'), origin })),
  };
  const closure = [...new Set(types.flatMap((type) => typeClosure(settle(requireType(type, 'addBean()')))))];
  const bean = newBean(
    {
      key: `synthetic ${id}`,
      name: id,
      kind: 'synthetic',
      beanClass: undefined,
      origin,
      element,
      blueprint: undefined,
      types: closure,
      revision: valueKey(spec.revision),
      defaultName: () => id,
    },
    tools,
  );
  const args = inject.map((declaration, position) => {
    const [type, ...own] = [declaration].flat() as [TypeRef, ...Annotation[]];
    const point = newPoint(
      bean,
      { type: settle(requireType(type, 'addBean()')), annotations: own, origin },
      { member: 'constructor', position },
      tools,
    );
    bean.injectionPoints.push(point);
    return { kind: 'inject', point } as const;
  });
  const async = isAsyncFunction(spec.create) || annotations.some(({ type }) => type === Async);
  bean.maker = {
    kind: 'function',
    call: { name: 'create', method: spec.create.bind(spec) as Method, access: undefined, args, async, origin },
  };
  bean.disposer = spec.destroy?.bind(spec);
  return bean;
}
