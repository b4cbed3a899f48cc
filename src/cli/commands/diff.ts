import { Command } from 'commander';
import { diffPlans } from '../../explain/diff.js';
import { formatDifferences } from '../../explain/format.js';
import { resolvePath, statOf } from '../../overlay/paths.js';
import { print, printJson, printProblems } from '../output.js';
import { names, plansOf, projectSettings, withAllowMissing, withProjectFlags, type ProjectFlags } from '../project.js';

export const diff = withAllowMissing(withProjectFlags(new Command('diff')))
  .summary('show what changes between two profiles, or what a hot-fix would do')
  .description(
    'Compares two configurations. With two profiles: the first against the second. With one: none against it. With --with: ' +
      'the configuration as it is against that with more hot-fixes. With none of these: without the hot-fixes against with them, ' +
      'or, if there are none, without the profiles against with them.',
  )
  .argument('[from]', 'profiles, comma-separated')
  .argument('[to]', 'profiles, comma-separated')
  .option('--with <paths...>', 'hot-fix files or folders to try on top')
  .action(
    async (
      from: string | undefined,
      to: string | undefined,
      flags: ProjectFlags & { with?: string[] },
      command: Command,
    ) => {
      const settings = await projectSettings(flags);
      const { profiles, hotfix, root } = settings;
      const missing = flags.with?.find((place) => !statOf(resolvePath(place, root, root)));
      if (missing) command.error(`error: there is no hot-fix at ${missing}`);
      if (from === undefined && !flags.with && !hotfix.length && !profiles.length)
        command.error('error: name two profiles, or a hot-fix: diff dev prod, diff --with fix.yaml');

      const withProfiles = (more = ''): typeof settings => ({ ...settings, profiles: [...profiles, ...names(more)] });
      const bare = hotfix.length ? { ...settings, hotfix: [] } : { ...settings, profiles: [] };
      const before = from === undefined && !flags.with ? bare : withProfiles(to === undefined ? '' : from);
      const after = { ...withProfiles(to ?? from), hotfix: [...hotfix, ...(flags.with ?? [])] };
      const [old, next] = await plansOf(before, after);
      const differences = diffPlans(old!, next!);
      if (flags.json) return printJson({ differences, problems: next!.warnings });
      printProblems([...old!.warnings, ...next!.warnings].filter(({ code }) => code === 'UNUSED_PROFILE'));
      print(formatDifferences(differences));
    },
  );
