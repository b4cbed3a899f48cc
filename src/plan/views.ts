// What users' code sees of beans, injection points and observers: read-only views, never the plan's own objects.
// A view reads through to its subject, so one that an extension holds shows what is configured afterwards.
import { inspect } from 'node:util';
import type { Bean, InjectionPoint, ObserverMethod } from '../model/contracts.js';
import type { Origin } from '../problems/origin.js';
import type { Observer, PlannedBean, PlannedPoint } from './bean.js';
import { requiredQualifiers } from './resolver.js';

const views = new WeakMap<object, object>();
const subjects = new WeakMap<object, object>();

/** Makes the function that gives each subject its one view, with a getter for each of `readers`. */
function viewer<S extends object, V>(readers: { [K in keyof V]-?: (subject: S) => V[K] }): (subject: S) => V {
  const descriptors: PropertyDescriptorMap = { [inspect.custom]: { value: copy } };
  for (const [name, read] of Object.entries<(subject: S) => unknown>(readers)) {
    descriptors[name] = {
      enumerable: true,
      get(this: object) {
        return read(subjects.get(this) as S);
      },
    };
  }
  return (subject) => {
    if (!views.has(subject)) {
      const view = Object.freeze(Object.defineProperties({}, descriptors));
      views.set(subject, view);
      subjects.set(view, subject);
    }
    return views.get(subject) as V;
  };
}

/** Lets `console.log` show the values, and not `[Getter]`. */
function copy(this: object): object {
  return { ...this };
}

function frozen<T>(list: readonly T[]): readonly T[] {
  return Object.isFrozen(list) ? list : Object.freeze([...list]);
}

/** A bean as users see it. */
export const beanView: (bean: PlannedBean) => Bean = viewer<PlannedBean, Bean>({
  id: (bean) => bean.key,
  name: (bean) => bean.name,
  named: (bean) => bean.named,
  kind: (bean) => bean.kind,
  beanClass: (bean) => bean.beanClass,
  types: (bean) => frozen(bean.types),
  qualifiers: (bean) => frozen(bean.qualifiers),
  scope: (bean) => bean.scope,
  stereotypes: (bean) => frozen(bean.stereotypes),
  annotations: (bean) => frozen(bean.annotations),
  alternative: (bean) => bean.alternative,
  priority: (bean) => bean.priority,
  injectionPoints: (bean) => Object.freeze(bean.injectionPoints.map(pointView)),
});

/** An injection point as users see it. */
export const pointView: (point: PlannedPoint) => InjectionPoint = viewer<PlannedPoint, InjectionPoint>({
  type: (point) => point.type,
  qualifiers: (point) => frozen(requiredQualifiers(point.qualifiers)),
  annotations: (point) => frozen(point.annotations),
  bean: (point) => point.bean && beanView(point.bean),
  member: (point) => point.member,
  position: (point) => point.position,
  delegate: (point) => point.delegate,
});

/** An observer as users see it. */
export const observerView = viewer<Observer, ObserverMethod>({
  bean: (observer) => observer.bean && beanView(observer.bean),
  method: (observer) => observer.method,
  type: (observer) => observer.type,
  qualifiers: (observer) => frozen(observer.qualifiers),
  priority: (observer) => observer.priority,
  async: (observer) => observer.async,
  ifExists: (observer) => observer.ifExists,
  annotations: (observer) => frozen(observer.annotations),
});

/** Has a bean, and its injection points, shown by the views of an equal one that it takes the place of. */
export function shareViews(earlier: PlannedBean, later: PlannedBean): void {
  views.set(later, beanView(earlier));
  later.injectionPoints.forEach((point, at) => views.set(point, pointView(earlier.injectionPoints[at]!)));
}

/** The bean behind a view. Throws a `TypeError` for anything else. */
export function beanBehind(view: unknown): PlannedBean {
  const subject = subjects.get(view as object);
  if (subject && 'instantiation' in subject) return subject as PlannedBean;
  throw new TypeError('A bean is needed here, such as getBeans and resolve give.');
}

/** Where the bean or the injection point behind a view was declared. */
export function originBehind(view: object): Origin | undefined {
  return (subjects.get(view) as { origin?: Origin } | undefined)?.origin;
}
