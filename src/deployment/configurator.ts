// Annotated types as extensions see them and change them.
import { Implements, Inject, Produces, Type } from '../annotations/built-in.js';
import { typesOf, type Definition } from '../discovery/definition.js';
import type { Discovered } from '../discovery/discover.js';
import {
  annotationsOf,
  factOf,
  withAnnotation,
  type Annotated,
  type AnnotatedType,
  type Slot,
} from '../model/annotated-type.js';
import { requireAnnotation, type Annotation, type AnnotationType } from '../model/annotation.js';
import { NONE } from '../model/overlay.js';
import { methodNames, methodOf } from '../model/prototypes.js';
import { settle, type TypeRef } from '../model/types.js';
import type { Vocabulary } from '../model/vocabulary.js';
import type { Origin } from '../problems/origin.js';
import { didYouMean } from '../problems/suggest.js';
import type {
  AnnotatedSlotView,
  AnnotatedTypeView,
  AnnotatedView,
  AnnotationConfigurator,
  CallableConfigurator,
  TypeConfigurator,
} from './extension.js';

function view(element: Annotated): AnnotatedView {
  return {
    annotations: annotationsOf(element),
    annotation: (type) => factOf(element, type as AnnotationType)?.value as never,
  };
}

function slotView(slot: Annotated & { readonly type: TypeRef | undefined }): AnnotatedSlotView {
  return { ...view(slot), type: slot.type };
}

export function typeView(
  definition: Definition,
  { tools, catalog }: Pick<Discovered, 'tools' | 'catalog'>,
): AnnotatedTypeView {
  const { type, id, subject } = definition;
  return {
    ...view(type),
    class: type.class!,
    name: id ?? tools.names.of(subject),
    module: catalog.moduleOf(subject),
    types: typesOf(definition),
    parameters: type.parameters?.map(slotView) ?? [],
    fields: [...type.fields.values()].map((field) => ({ ...slotView(field), name: field.name })),
    methods: [...type.methods.values()].map((method) => ({
      ...slotView(method),
      name: method.name,
      parameters: method.parameters.map(slotView),
    })),
  };
}

/** Replaces one part of something immutable. */
type Update<E> = (change: (element: E) => E) => void;

/** A configurator whose every change gives `update` a new annotated type. */
export function typeConfigurator(
  update: Update<AnnotatedType>,
  origin: Origin,
  vocabulary: Vocabulary,
): TypeConfigurator {
  const blank: Slot = { annotations: NONE, origin, type: undefined };

  const added = <E extends Annotated>(element: E, annotation: Annotation): E => {
    const { type, members } = requireAnnotation(annotation, 'add()');
    if (type === Implements && 'implements' in element) {
      return {
        ...element,
        implements: [...(element.implements as TypeRef[]), ...(members.value as TypeRef[]).map(settle)],
      };
    }
    const typed =
      (type === Type || type === Inject || type === Produces) && members.value
        ? { ...element, type: settle(members.value as TypeRef) }
        : element;
    if (type === Type) return typed;
    const annotations = withAnnotation(element.annotations, annotation, origin, (a, b) => vocabulary.competes(a, b));
    const { type: injected, setting: overrode } = typed as Partial<Slot>;
    return {
      ...typed,
      annotations,
      ...(type === Inject && { setting: { value: { kind: 'injection', type: injected }, origin, overrode } }),
    };
  };

  const annotating = <E extends Annotated>(updateElement: Update<E>): AnnotationConfigurator => ({
    add(...annotations) {
      updateElement((element) => annotations.reduce(added, element));
      return this;
    },
    remove(...types) {
      updateElement((element) => ({
        ...element,
        annotations: element.annotations.filter(({ value }) => !types.includes(value.type)),
      }));
      return this;
    },
  });

  const callable = <E extends Annotated & { readonly parameters: readonly Slot[] | undefined }>(
    updateElement: Update<E>,
  ): CallableConfigurator => ({
    ...(annotating(updateElement) as CallableConfigurator),
    parameter: (position) =>
      annotating<Slot>((change) =>
        updateElement((element) => {
          const length = Math.max(position + 1, element.parameters?.length ?? 0);
          const parameters = Array.from({ length }, (_, i) => element.parameters?.[i] ?? blank);
          return { ...element, parameters: parameters.with(position, change(parameters[position]!)) };
        }),
      ),
  });

  return {
    ...(callable(update) as TypeConfigurator),
    field: (name) =>
      annotating<Slot & { name: string }>((change) =>
        update((type) => ({
          ...type,
          fields: new Map(type.fields).set(name, change(type.fields.get(name) ?? { ...blank, name })),
        })),
      ),
    method: (name) =>
      callable<Slot & { name: string; parameters: readonly Slot[] }>((change) =>
        update((type) => {
          if (!type.methods.has(name) && !methodOf(type.class, name))
            throw new TypeError(`The class has no method "${name}".${didYouMean(name, methodNames(type.class))}`);
          return {
            ...type,
            methods: new Map(type.methods).set(
              name,
              change(type.methods.get(name) ?? { ...blank, name, parameters: NONE }),
            ),
          };
        }),
      ),
  };
}
