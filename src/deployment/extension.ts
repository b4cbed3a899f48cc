// What an extension can implement, and what each of its methods is given.
import type { ParameterDeclaration } from '../annotations/built-in.js';
import type { Annotation, AnnotationType } from '../model/annotation.js';
import type { Bean, EventMetadata, InjectionPoint } from '../model/contracts.js';
import type { Class, TypeRef } from '../model/types.js';

type Done = void | PromiseLike<void>;

/** A class, field, method or parameter, as the decorators and the overlays left it. */
export interface AnnotatedView {
  readonly annotations: readonly Annotation[];
  /** Its annotation of this type, if it has one. */
  annotation<M>(type: AnnotationType<never, M>): Annotation<M> | undefined;
}

/** A field or a parameter. */
export interface AnnotatedSlotView extends AnnotatedView {
  readonly type: TypeRef | undefined;
}

export interface AnnotatedFieldView extends AnnotatedSlotView {
  readonly name: string;
}

export interface AnnotatedMethodView extends AnnotatedFieldView {
  readonly parameters: readonly AnnotatedSlotView[];
}

/** A class as the container sees it. `fields` and `methods` are those of which something was said. */
export interface AnnotatedTypeView extends AnnotatedView {
  readonly class: Class;
  /** The name that its bean goes by. */
  readonly name: string;
  /** The module that the scan found it in, from the root. */
  readonly module: string | undefined;
  /** Its class, its superclasses, and the tokens that it implements. */
  readonly types: readonly TypeRef[];
  readonly parameters: readonly AnnotatedSlotView[];
  readonly fields: readonly AnnotatedFieldView[];
  readonly methods: readonly AnnotatedMethodView[];
}

/** Changes the annotations of one element. */
export interface AnnotationConfigurator {
  /** Each takes the place of one of its type, and a scope that of any scope. `Type(T)` and `Implements(T)` declare types. */
  add(...annotations: Annotation[]): this;
  remove(...types: AnnotationType[]): this;
}

/** Changes a method, or a class and its constructor. */
export interface CallableConfigurator extends AnnotationConfigurator {
  parameter(position: number): AnnotationConfigurator;
}

/** Changes an annotated type. */
export interface TypeConfigurator extends CallableConfigurator {
  field(name: string): AnnotationConfigurator;
  method(name: string): CallableConfigurator;
}

/** What can be changed of a bean. */
export interface BeanAttributes {
  readonly types?: readonly TypeRef[];
  readonly qualifiers?: readonly Annotation[];
  readonly scope?: AnnotationType;
  readonly named?: string;
  readonly alternative?: boolean;
  readonly priority?: number;
}

/** A bean that an extension makes with a function. */
export interface SyntheticBean<T = unknown> extends BeanAttributes {
  /** Its name in messages. A bean with the same id in the next plan is the same bean. */
  readonly id: string;
  /** Superclasses are added. */
  readonly types: readonly TypeRef[];
  /** Others that it has, such as `Eager()`, `Async()` or `DefaultBean()`. */
  readonly annotations?: readonly Annotation[];
  /** What `create` is called with. These are validated at start, like any injection point. */
  readonly inject?: readonly ParameterDeclaration[];
  /** Data that `create` depends on. A reload creates the bean again when this differs. */
  readonly revision?: unknown;
  create(...injected: never[]): T | Promise<T>;
  destroy?(instance: T): Done;
}

/** An observer that an extension adds. */
export interface SyntheticObserver<T = unknown> {
  readonly type: TypeRef<T>;
  readonly qualifiers?: readonly Annotation[];
  readonly priority?: number;
  /** It hears `fireAsync` and not `fire`. */
  readonly async?: boolean;
  notify(event: T, metadata: EventMetadata): unknown;
}

/** The instances of one context of a custom scope. `beanManager.createStore` makes one. */
export interface ContextStore {
  readonly scope: AnnotationType;
  /** Destroys its instances, dependants first. Rejects with an `AggregateError` if any hook failed. */
  end(): Promise<void>;
}

/** Says which context of a custom scope is active. */
export interface CustomContext {
  current(): ContextStore | undefined;
}

export interface BeforeBeanDiscovery {
  addQualifier(type: AnnotationType): void;
  addInterceptorBinding(type: AnnotationType, ...bindings: Annotation[]): void;
  addStereotype(type: AnnotationType, ...annotations: Annotation[]): void;
  addScope(type: AnnotationType, options?: { readonly normal?: boolean }): void;
  /** Makes a bean of a class, as the `classes` option does. Overlays can name it and modify it. */
  addAnnotatedType(type: Class): void;
}

export interface ProcessAnnotatedType {
  /** As it is now, with what has been configured so far. */
  readonly annotatedType: AnnotatedTypeView;
  configure(): TypeConfigurator;
  veto(): void;
}

export interface AfterTypeDiscovery {
  readonly annotatedTypes: readonly AnnotatedTypeView[];
  /** Makes one more bean of a class, from its decorators and what is then configured. */
  addAnnotatedType(type: Class, options: { readonly id: string }): TypeConfigurator;
}

export interface ProcessInjectionPoint {
  readonly injectionPoint: InjectionPoint;
  configure(changes: {
    readonly type?: TypeRef;
    readonly qualifiers?: readonly Annotation[];
    readonly optional?: boolean;
  }): void;
}

export interface ProcessInjectionTarget {
  readonly bean: Bean;
  /** Runs on each instance after injection and before `PostConstruct`. */
  afterInjection<T>(hook: (instance: T) => void): void;
  /** Runs on each instance before `PreDestroy`. */
  beforeDestroy<T>(hook: (instance: T) => Done): void;
}

export interface ProcessBeanAttributes {
  readonly bean: Bean;
  configure(changes: BeanAttributes): void;
  veto(): void;
}

export interface ProcessBean {
  readonly bean: Bean;
  addDefinitionError(message: string): void;
}

export interface AfterBeanDiscovery {
  /** The enabled beans so far. */
  readonly beans: readonly Bean[];
  addBean<T>(bean: SyntheticBean<T>): void;
  addObserverMethod<T>(observer: SyntheticObserver<T>): void;
  addContext(scope: AnnotationType, context: CustomContext): void;
  /** With a bean, the problem has that bean's place. */
  addDefinitionError(message: string, bean?: Bean): void;
}

export interface AfterDeploymentValidation {
  readonly beans: readonly Bean[];
  addDeploymentProblem(message: string, bean?: Bean): void;
}

/** The part of an extension that takes part in making a plan, in the order of the calls. It runs again on each reload. */
export interface DeploymentExtension {
  /** For messages. Default: its class's name. */
  readonly name?: string;
  beforeBeanDiscovery?(event: BeforeBeanDiscovery): Done;
  /** For each class that is to be a bean, after the overlays are merged. */
  processAnnotatedType?(event: ProcessAnnotatedType): Done;
  afterTypeDiscovery?(event: AfterTypeDiscovery): Done;
  processInjectionPoint?(event: ProcessInjectionPoint): Done;
  processInjectionTarget?(event: ProcessInjectionTarget): Done;
  processBeanAttributes?(event: ProcessBeanAttributes): Done;
  /** For each bean that is enabled. */
  processBean?(event: ProcessBean): Done;
  afterBeanDiscovery?(event: AfterBeanDiscovery): Done;
  afterDeploymentValidation?(event: AfterDeploymentValidation): Done;
}
