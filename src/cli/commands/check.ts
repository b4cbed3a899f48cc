import { Command } from 'commander';
import { closeSources } from '../../container/supervisor.js';
import { Planner } from '../../deployment/plan.js';
import type { Problem } from '../../problems/problem.js';
import { count, OK, print, printJson, printProblems, PROBLEMS } from '../output.js';
import { inspect, projectSettings, withAllowMissing, withProjectFlags, type ProjectFlags } from '../project.js';

export const check = withAllowMissing(withProjectFlags(new Command('check')))
  .description('validate the configuration without creating any bean')
  .option('--all-profiles', 'check each profile that a file or a condition is for, in turn; implies --allow-missing')
  .action(async (flags: ProjectFlags & { allProfiles?: boolean }) => {
    const settings = await projectSettings({ ...flags, allowMissing: flags.allowMissing ?? flags.allProfiles });
    const planner = new Planner();
    const found = new Map<string, Problem & { profiles?: string[] }>();
    const summaries: string[] = [];
    // A profile's file may ask about further profiles, so the list can grow on the way.
    const turns = new Set<string | undefined>([undefined]);
    for (const profile of turns) {
      const profiles = profile === undefined ? settings.profiles : [...settings.profiles, profile];
      const { plan, problems, knownProfiles } = await inspect({ ...settings, profiles }, planner);
      for (const known of flags.allProfiles ? knownProfiles : [])
        if (!settings.profiles.includes(known)) turns.add(known);
      for (const problem of problems) {
        const key = JSON.stringify(problem);
        if (!found.has(key)) found.set(key, flags.allProfiles ? { ...problem, profiles: [] } : problem);
        found.get(key)!.profiles?.push(profile ?? '');
      }
      const errors = problems.filter(({ severity }) => severity === 'error').length;
      const outcome = `${plan ? `ok, ${count(plan.beans.length, 'bean')}` : count(errors, 'error')}${problems.length > errors ? `, ${count(problems.length - errors, 'warning')}` : ''}`;
      summaries.push(flags.allProfiles ? `${profiles.join(', ') || '(no profile)'}: ${outcome}` : outcome);
    }
    await closeSources(settings);

    const problems = [...found.values()];
    const ok = problems.every(({ severity }) => severity !== 'error');
    if (flags.json) printJson({ ok, problems });
    else {
      printProblems(
        problems.map((each) =>
          each.profiles && !each.profiles.includes('')
            ? { ...each, message: `[${each.profiles.join(', ')}] ${each.message}` }
            : each,
        ),
      );
      print(summaries.join('\n'));
    }
    process.exitCode = ok ? OK : PROBLEMS;
  });
