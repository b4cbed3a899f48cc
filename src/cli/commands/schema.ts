import { Command, Option } from 'commander';
import { jsonSchemaOf } from '../../tools/schema/json-schema.js';
import { outlineOf } from '../../tools/schema/outline.js';
import { xsdOf } from '../../tools/schema/xsd.js';
import { print, printJson } from '../output.js';
import { projectSettings, withProjectFlags, type ProjectFlags } from '../project.js';

/** `topstitch schema`. */
export const schema = withProjectFlags(new Command('schema'))
  .description("print a schema of this project's overlays, for an editor to complete and check them")
  .addOption(new Option('--format <format>', 'JSON Schema or XSD').choices(['json', 'xsd']).default('json'))
  .option('--namespace <uri>', 'for xsd: the namespace that XML files give your classes', 'urn:app')
  .action(async (flags: ProjectFlags & { format: 'json' | 'xsd'; namespace: string }) => {
    const settings = await projectSettings(flags);
    const outline = await outlineOf(settings);
    if (flags.format === 'xsd') print(xsdOf(outline, flags.namespace, settings.root));
    else printJson(jsonSchemaOf(outline));
  });
