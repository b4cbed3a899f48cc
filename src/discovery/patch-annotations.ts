// Lays an entry's `annotations` and `without` over those that an element has.
import { withAnnotation, withoutAnnotation, type Annotated } from '../model/annotated-type.js';
import { isAnnotation, type Annotation, type AnnotationType } from '../model/annotation.js';
import type { AnnotationSpec, Name } from '../model/overlay.js';
import { fault } from '../problems/errors.js';
import type { Fact } from '../problems/origin.js';
import { toAnnotation } from './annotations.js';
import { ANNOTATION } from './names.js';
import type { MergeTools } from './patch.js';

type Facts = readonly Fact<Annotation>[];

/** What an entry says of one element's annotations. */
export interface AnnotationPatch {
  readonly annotations: readonly AnnotationSpec[];
  readonly without: readonly Name[];
}

/** The element's annotations after a patch; the same array if the patch says nothing. What is at fault is filed. */
export function patchAnnotations(element: Annotated, patch: AnnotationPatch, tools: MergeTools): Facts {
  const { names, vocabulary, properties, problems } = tools;
  const errors = problems.errorCount;
  let facts = element.annotations;
  for (const name of patch.without)
    facts = problems.attempt(() => takeAway(facts, name, patch.without, tools), name.origin) ?? facts;

  const added: AnnotationType[] = [];
  for (const spec of patch.annotations) {
    const { origin } = spec.name;
    problems.attempt(() => {
      const annotation = toAnnotation(spec, names, properties);
      const rival = added.find((type) => vocabulary.competes(type, annotation.type));
      if (rival === annotation.type)
        throw fault('DEFINITION', `${rival.name} is given twice. Keep one of them.`, origin);
      if (rival)
        throw fault(
          'DEFINITION',
          `${rival.name} and ${annotation.type.name} are both scopes. Keep one of them.`,
          origin,
        );
      added.push(annotation.type);
      facts = withAnnotation(facts, annotation, origin, (a, b) => vocabulary.competes(a, b));
    }, origin);
  }
  if (problems.errorCount > errors) tools.onDoubt();
  return facts;
}

function takeAway(facts: Facts, name: Name, all: readonly Name[], { names, vocabulary }: MergeTools): Facts {
  const found = names.resolve(name, ANNOTATION);
  const type: AnnotationType = isAnnotation(found) ? found.type : found;
  const rest = withoutAnnotation(facts, type);
  const bringer = rest.find(({ value }) => vocabulary.implied([value]).some((each) => each.type === type))?.value.type;
  if (!bringer || all.some(({ local }) => local === bringer.name)) return rest;
  const message = `${type.name} comes with ${bringer.name}, and cannot be taken away alone. Take that away, and add back what you need.`;
  throw fault('DEFINITION', message, name.origin);
}
