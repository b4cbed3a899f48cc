// A bean's outline is all that decides which look-ups find it, which beans it gets, and which interceptors and
// observers it has. It leaves out the values that the bean is given.
import type { AnnotatedMember } from '../../model/annotated-type.js';
import { annotationKey } from '../../model/annotation.js';
import { isSameData } from '../../model/same-data.js';
import type { NameReference, Observer, PlannedBean, PlannedPoint } from '../../plan/bean.js';

export function haveSameOutlines(a: readonly PlannedBean[], b: readonly PlannedBean[]): boolean {
  return isSameData(a.map(outlineOf), b.map(outlineOf));
}

/** Whether the same events go to the same beans. */
export function hearSameEvents(a: readonly Observer[], b: readonly Observer[]): boolean {
  return isSameData(a.map(outlineOfObserver), b.map(outlineOfObserver));
}

function outlineOfObserver({ bean, method, type, qualifiers, async, ifExists }: Observer): object {
  return { bean: bean?.key, method, type, qualifiers: qualifiers.map(annotationKey), async, ifExists };
}

function outlineOf(bean: PlannedBean): object {
  const { key, name, kind, beanClass, types, definition, instantiation } = bean;
  return {
    identity: { key, name, kind, beanClass, types },
    annotations: bean.annotations.map(annotationKey),
    subject: definition?.subject,
    replaces: definition?.replaces,
    methods: definition?.type.methods,
    productMethods: (bean.element as Partial<AnnotatedMember>).product?.methods,
    madeBy: instantiation.kind,
    holder: 'holder' in instantiation && instantiation.holder,
    points: bean.injectionPoints.map(outlineOfPoint),
    names: bean.nameReferences.map(outlineOfName),
  };
}

function outlineOfPoint({ bean, type, annotations, member, position, later, binding }: PlannedPoint): object {
  const inline = binding.kind === 'bean' && binding.bean.host === bean && outlineOf(binding.bean);
  return { type, annotations: annotations.map(annotationKey), member, position, later, inline };
}

function outlineOfName({ name, links, reads, deferred }: NameReference): object {
  // Validation may add to a name the links that follow it.
  return { name: links ? name.split('.')[0] : name, links, reads, deferred };
}
