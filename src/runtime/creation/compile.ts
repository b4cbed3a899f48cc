// Makes one flat function for a bean that is created often, with the Dependent beans inside it inlined. It covers the
// common shapes only. Any other bean stays with `create.ts`, whose behaviour this must match.
import { isPromise } from '../../model/identity.js';
import { isProxied, type Call, type PlannedBean, type PlannedPoint } from '../../plan/bean.js';
import { isLiteral, needsCurrentValue, type Recipe } from '../../values/recipe.js';
import type { Cell } from '../contexts/lifetime.js';
import { createChannel, publishCreation } from '../diagnostics.js';
import { generate, generateShared, member } from '../proxies/generate.js';
import type { Injector } from './contracts.js';
import { unmarkedPromise } from './create.js';
import { readField } from './fields.js';
import { creationFailure } from './frame.js';
import { assemble } from './values.js';

/** Creates an instance. Given a cell, it stores the instance there as `incomplete` as soon as it is constructed. */
export type Compiled = (cell?: Cell) => unknown;

/** V8 optimises no function past a certain size. */
const MOST_INLINED = 64;

class NotCompilable extends Error {}

/** Whether making a bean involves more than `new`, assignments and calls, each in its turn. */
function needsInterpreter({
  waits,
  autoClose,
  interception,
  hooks,
  live,
  postConstruct,
  passivation,
  unproxied,
  nameReferences,
}: PlannedBean): boolean {
  return (
    waits ||
    autoClose ||
    unproxied ||
    nameReferences.some(({ isPrerequisite }) => isPrerequisite) ||
    !!(interception ?? passivation) ||
    hooks.length + live.length > 0 ||
    postConstruct.some(({ args }) => args.length)
  );
}

/** Returns undefined for a bean that needs the interpreter. The code holds singletons, so drop it when one is destroyed. */
export function compile(root: PlannedBean, generation: Injector): Compiled | undefined {
  const constants: unknown[] = [];
  const lines: string[] = [];
  const steps: { readonly path: readonly PlannedBean[]; readonly step: string }[] = [];
  const created: { readonly bean: PlannedBean; readonly object: string }[] = [];
  let objects = 0;

  const constant = (value: unknown): string => `c${constants.push(value) - 1}`;
  const emit = (path: readonly PlannedBean[], step: string, code: string): void =>
    void lines.push(`at = ${steps.push({ path, step }) - 1}; ${code}`);

  const referenceTo = (bean: PlannedBean, point: PlannedPoint | undefined, path: readonly PlannedBean[]): string => {
    const factory = generation.factory(bean);
    if (isProxied(bean)) return constant(factory.handle().proxyFor(point));
    if (bean.sharing === 'singleton' && factory.cell.instance !== undefined)
      return constant(factory.claim(factory.cell));
    if (bean.sharing !== 'dependent' || bean.tracked) throw new NotCompilable();
    return instantiate(bean, [...path, bean]);
  };

  const value = (recipe: Recipe<PlannedPoint>, path: readonly PlannedBean[], current = 'undefined'): string => {
    if (recipe.kind === 'constant') return constant(recipe.value);
    if (isLiteral(recipe))
      return `${constant(assemble)}(${constant(recipe)}, undefined, ${needsCurrentValue(recipe) ? current : 'undefined'})`;
    const binding = recipe.kind === 'inject' ? recipe.point.binding : undefined;
    if (binding?.kind === 'absent') return 'undefined';
    if (binding?.kind === 'all') return `[${binding.beans.map((bean) => referenceTo(bean, undefined, path)).join()}]`;
    if (binding?.kind === 'bean' && recipe.kind === 'inject') return referenceTo(binding.bean, recipe.point, path);
    throw new NotCompilable();
  };

  const invoke = (object: string, call: Call, path: readonly PlannedBean[]): void => {
    if (!call.method || call.access || call.async) throw new NotCompilable();
    const args = call.args.map((arg) => value(arg, path));
    const refuse = (result: unknown): void => {
      if (isPromise(result)) throw unmarkedPromise(`${call.name}()`, result, call);
    };
    const code = `result = ${constant(call.method)}.call(${[object, ...args].join()});`;
    emit(path, `${call.name}()`, `${code} if (result !== undefined) ${constant(refuse)}(result);`);
  };

  const instantiate = (bean: PlannedBean, path: readonly PlannedBean[]): string => {
    const { instantiation, assignments, calls, postConstruct } = bean;
    if (needsInterpreter(bean)) throw new NotCompilable();
    const hasMembers = assignments.length + calls.length + postConstruct.length > 0;
    if (instantiation.kind === 'value' && bean !== root && !hasMembers && isLiteral(instantiation.recipe))
      return value(instantiation.recipe, path);
    if (instantiation.kind !== 'constructor' || ++objects > MOST_INLINED) throw new NotCompilable();
    const object = `o${objects}`;
    const args = instantiation.args.map((arg) => value(arg, path));
    emit(path, 'its constructor', `const ${object} = new ${constant(instantiation.class)}(${args.join()});`);
    if (bean === root && bean.sharing !== 'dependent') lines.push(`cell.incomplete = ${object};`);
    for (const { name, recipe, setter, access, unconfirmed } of assignments) {
      if (access || unconfirmed) throw new NotCompilable();
      if (recipe.kind === 'inject' && recipe.point.binding.kind === 'absent') continue;
      const assigned = value(recipe, path, `${constant(readField)}(${object}, ${constant({ name })})`);
      const code = setter
        ? `${constant(setter)}.call(${object}, ${assigned})`
        : `${object}${member(name)} = ${assigned}`;
      emit(path, `setting ${name}`, `${code};`);
    }
    for (const call of [...calls, ...postConstruct]) invoke(object, call, path);
    created.push({ bean, object });
    return object;
  };

  try {
    const result = instantiate(root, [root]);
    const publish = (...instances: unknown[]): void =>
      created.forEach(({ bean }, i) => publishCreation(generation.runtime, bean, instances[i]));
    const instances = created.map(({ object }) => object).join();
    lines.push(`if (${constant(createChannel)}.hasSubscribers) ${constant(publish)}(${instances});`);
    const fail = (at: number, error: unknown): unknown => {
      const { path, step } = steps[at]!;
      return creationFailure(error, path.at(-1)!, step, () => path.map(({ name }) => name), generation);
    };
    const source = `function (cell) { let at = 0, result; try {\n${lines.join('\n')}\nreturn ${result}; } catch (error) { throw ${constant(fail)}(at, error); } }`;
    return (root.sharing === 'dependent' ? generate : generateShared)(source, constants) as Compiled | undefined;
  } catch (error) {
    if (error instanceof NotCompilable) return undefined;
    throw error;
  }
}
