import { Command } from 'commander';
import type { Plan } from '../../deployment/plan.js';
import { explain as explainSubject, type Explanation } from '../../explain/explain.js';
import { formatExplanation, formatMember } from '../../explain/format.js';
import { DeploymentError } from '../../problems/errors.js';
import { listOf } from '../../problems/print.js';
import { didYouMean } from '../../problems/suggest.js';
import { print, printJson } from '../output.js';
import { plansOf, projectSettings, withAllowMissing, withProjectFlags, type ProjectFlags } from '../project.js';

function isEmpty({ beans, absent }: Explanation): boolean {
  return !beans.length && !absent.length;
}

/** `Mailer.port`: the beans of `Mailer`, each with that one member. */
function explainMember(plan: Plan, subject: string): Explanation {
  const dot = subject.lastIndexOf('.');
  const [name, field] = dot > 0 ? [subject.slice(0, dot), subject.slice(dot + 1)] : [subject, ''];
  const whole = explainSubject(plan, name);
  if (isEmpty(whole)) {
    const known = [...plan.beans.map((bean) => bean.name), ...plan.discovered.catalog.names()];
    throw new DeploymentError([
      {
        severity: 'error',
        code: 'UNKNOWN_TYPE',
        message: `There is no bean or class "${name}".${didYouMean(name, known)}`,
      },
    ]);
  }
  const own = whole.beans.filter(({ kind }) => kind !== 'inline');
  const beans = own
    .map((bean) => ({ ...bean, members: bean.members.filter((member) => member.name === field) }))
    .filter(({ members }) => members.length);
  if (beans.length || !own.length) return { ...whole, beans };
  const known = own.flatMap(({ members }) => members.map((member) => member.name));
  const message = `Nothing gives ${name} a value for "${field}".${didYouMean(field, known) || (known.length ? ` It has ${listOf(known)}.` : '')}`;
  throw new DeploymentError([{ severity: 'error', code: 'UNKNOWN_MEMBER', message }]);
}

export const explain = withAllowMissing(withProjectFlags(new Command('explain')))
  .description('say which layer decided each thing about a bean, or why a class is no bean')
  .argument('<bean>', 'a class, token, id or name; or Bean.field')
  .action(async (subject: string, flags: ProjectFlags) => {
    const [plan] = await plansOf(await projectSettings(flags));
    const whole = explainSubject(plan!, subject);
    const explanation = isEmpty(whole) ? explainMember(plan!, subject) : whole;
    if (flags.json) printJson(explanation);
    else if (explanation === whole || !explanation.beans.length) print(formatExplanation(explanation));
    else print(explanation.beans.map((bean) => formatMember(bean, bean.members[0]!)).join('\n\n'));
  });
