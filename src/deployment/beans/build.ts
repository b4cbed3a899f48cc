// From definitions to beans: classes, their producers, and virtual producers.
import { Async, Decorator, Dependent, Interceptor, Produces } from '../../classes/annotations/built-in.js';
import { declarationOf } from '../../classes/annotations/declarations.js';
import { producersOf, productTypes } from '../../classes/bean-types.js';
import { defaultName } from '../../classes/qualifiers.js';
import { requiredArguments } from '../../classes/shapes/shape.js';
import { producerKey, typesOf, type CompiledDefinition, type MergedDefinition } from '../../merge/definition.js';
import { factOf, has, type AnnotatedMember, type AnnotatedType } from '../../model/annotated-type.js';
import { EMPTY } from '../../model/lists.js';
import { isAsyncFunction } from '../../model/prototypes.js';
import type { PlannedBean } from '../../plan/bean.js';
import { reserveHeap } from '../../problems/heap.js';
import { historyOf, type Origin } from '../../problems/origin.js';
import { checkPlacement, newBean } from './attributes.js';
import type { BuildContext } from './context.js';
import { HandlerBuilder } from './handlers.js';
import { Wiring } from './wiring.js';

/** Whether a class's decorators are read, and so ought to declare its constructor's parameters. */
function isDecorated({ type, history }: MergedDefinition): boolean {
  return (
    !!declarationOf(type.class!) &&
    historyOf(history).every(({ value }) => value === 'discovered' || value === 'modify')
  );
}

/** Builds the beans of definitions, and reports their definition errors. */
export class BeanBuilder {
  readonly #context: BuildContext;
  readonly #handlers: HandlerBuilder;

  constructor(context: BuildContext) {
    this.#context = context;
    this.#handlers = new HandlerBuilder(context, (bean) => this.#wiring(bean));
  }

  /** A definition's bean, followed by its producers. */
  readonly build = (definition: CompiledDefinition): PlannedBean[] => {
    const { producer, type } = definition;
    if (producer) return [this.#virtualProducer(definition)];
    const bean = this.classBean(definition);
    const producing = producersOf(type);
    return producing.length || type.methods.size ? [bean, ...this.#memberBeans(bean, type, producing)] : [bean];
  };

  /** A class's producers, with their disposers. Its observers are noted on its own bean. */
  #memberBeans(bean: PlannedBean, type: AnnotatedType, producing: readonly AnnotatedMember[]): PlannedBean[] {
    const producers = producing.map((member) => this.#producer(bean, member));
    for (const method of type.methods.values()) {
      this.#handlers.disposer(bean, method, producers);
      this.#handlers.observer(bean, method);
    }
    if (bean.kind !== 'class' && (producers.length || bean.observers.length)) {
      this.#refuse(
        `${bean.name} is ${bean.kind === 'decorator' ? 'a' : 'an'} ${bean.kind}, so it can have no producers or observers.`,
        bean.origin,
      );
    }
    return producers;
  }

  /** The bean of a class alone. With `as`, it is one that nothing else can inject. */
  classBean(
    definition: CompiledDefinition,
    as: { readonly host?: PlannedBean; readonly key?: string; readonly kind?: 'interceptor' } = {},
  ): PlannedBean {
    const context = this.#context;
    const { type, subject, id, history } = definition;
    reserveHeap(3000, history.origin);
    const className = context.names.of(subject);
    const name = id ?? className;
    const kind = as.kind ?? (has(type, Interceptor) ? 'interceptor' : has(type, Decorator) ? 'decorator' : 'class');
    const bean = newBean(
      {
        key: as.key ?? definition.key,
        name,
        kind,
        beanClass: type.class,
        origin: history.origin,
        element: type,
        definition,
        types: typesOf(definition),
        host: as.host,
        defaultName: () => defaultName(className, false),
      },
      context,
    );
    checkPlacement(type, 'class', () => name, context);
    if (kind === 'interceptor' && has(type, Interceptor) && has(type, Decorator))
      this.#refuse(`${name} is both an Interceptor and a Decorator. Keep one of them.`, bean.origin);
    if (kind !== 'class' && !as.kind && bean.scope !== Dependent) {
      this.#refuse(
        `${name} is ${bean.scope.name}, and each ${kind} belongs to the instance that it wraps. Remove the scope, and inject what must be shared.`,
        bean.origin,
      );
    }
    if (as.kind) bean.scope = Dependent;

    if (!type.parameters && isDecorated(definition) && requiredArguments(type.class!)) {
      const message = `The constructor of ${name} takes parameters, and the container does not know their types. Declare them with Parameters(…), or run "topstitch build". Parameters() says that it needs none.`;
      this.#refuse(message, type.origin);
    }
    const wiring = this.#wiring(bean);
    bean.instantiation = {
      kind: 'constructor',
      class: type.class!,
      args: type.parameters ? wiring.parameters(type.parameters, 'constructor') : EMPTY,
    };
    wiring.members(type);
    return bean;
  }

  #wiring(bean: PlannedBean): Wiring {
    return new Wiring(bean, this.#context, this.#inline);
  }

  readonly #inline = (definition: CompiledDefinition, host: PlannedBean): PlannedBean =>
    this.classBean(definition, { host });

  #refuse(message: string, origin: Origin): void {
    this.#context.problems.error('DEFINITION', message, origin);
  }

  #virtualProducer(definition: CompiledDefinition): PlannedBean {
    const { key, id, type, subject, history } = definition;
    const { value, factory, dispose } = definition.producer!;
    const typeName = this.#context.names.of(subject);
    const bean = newBean(
      {
        key,
        name: id ?? typeName,
        kind: 'producer',
        beanClass: undefined,
        origin: history.origin,
        element: type,
        definition,
        types: typesOf(definition),
        defaultName: () => id ?? defaultName(typeName, false),
      },
      this.#context,
    );
    const wiring = this.#wiring(bean);
    if (factory) {
      const { value: method, origin } = factory;
      const args = wiring.parameters(type.parameters ?? EMPTY, 'constructor');
      bean.instantiation = {
        kind: 'function',
        call: {
          name: method.name || 'factory',
          method,
          access: undefined,
          args,
          async: isAsyncFunction(method) || has(type, Async),
          origin,
        },
      };
    } else bean.instantiation = { kind: 'value', recipe: wiring.value(value!, { member: undefined }) };
    wiring.members(type);
    if (dispose) {
      const { text: name, origin } = dispose;
      bean.preDestroy = [
        ...bean.preDestroy,
        { name, method: undefined, access: undefined, args: EMPTY, async: false, origin },
      ];
    }
    return bean;
  }

  #producer(owner: PlannedBean, member: AnnotatedMember): PlannedBean {
    const name = `${owner.name}.${member.name}`;
    const { origin } = factOf(member, Produces)!;
    const { beanClass, definition } = owner;
    if (!member.type)
      this.#refuse(
        `${name} is a producer, and its type is not known. Name it: Produces(Session), or "type" in a file.`,
        origin,
      );
    const bean = newBean(
      {
        key: producerKey(owner.key, member),
        name,
        kind: 'producer',
        beanClass,
        origin,
        element: member,
        definition,
        types: productTypes(member),
        owner,
        defaultName: () => defaultName(member.name, true),
      },
      this.#context,
    );
    const wiring = this.#wiring(bean);
    const holder = member.static ? beanClass : undefined;
    bean.instantiation =
      'parameters' in member
        ? { kind: 'method', holder, call: wiring.call(beanClass, member) }
        : { kind: 'field', holder, name: member.name, access: member.access };
    if (member.product) wiring.members(member.product);
    return bean;
  }
}
