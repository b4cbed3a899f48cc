// A small project for the tests of the command.
import { project } from '../support/project.js';

const FILES = {
  'topstitch.config.js': "export default { scan: ['app.js'] };",
  'app.js': `import { annotate, ApplicationScoped, Live, Named, Singleton } from 'topstitch';
    export class Mailer { host = 'localhost'; port = 25; password = ''; tags = new Set(['a']); self = this; }
    annotate(Mailer, { annotations: [ApplicationScoped(), Named('mailer')] });
    export class Log { level = 'info'; }
    annotate(Log, { annotations: [ApplicationScoped()], fields: { level: [Live()] } });
    export class Server { port = 80; }
    annotate(Server, { annotations: [Singleton()] });
    export class Tracer {}`,
  'beans.dev.yaml': 'beans:\n  - add: Tracer\n  - modify: Mailer\n    fields: { port: 1025, password: hush-dev }',
  'beans.prod.yaml': 'beans:\n  - modify: Mailer\n    fields: { host: relay, password: "${SMTP_PASSWORD}" }',
};

/** The project, with `run(line, env)` for a command line that has no spaces inside its words. */
export function shop(files) {
  const made = project({ ...FILES, ...files });
  return { ...made, run: (line, env) => made.cli(line.split(' '), env) };
}
