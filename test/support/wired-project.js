import { project } from './project.js';

export const AWKWARD_ID = `</script><img src=x onerror="document.title='run'">"\\ & #;`;

/** A small app whose overlay has a secret, and an id that would be markup if it were not kept as text. */
export function wiredProject(more = {}) {
  return project({
    'app.js': `
      import { annotate, ApplicationScoped, Dependent, Inject } from 'topstitch';
      export class Clock {}
      annotate(Clock, { annotations: [Dependent()] });
      export class Mailer { port = 25; password = ''; clock; }
      annotate(Mailer, { annotations: [ApplicationScoped()], fields: { clock: [Inject(Clock)] } });
      export class Report { source; }`,
    'topstitch.config.js': `export default { scan: ['app.js'] };`,
    'beans.yaml': `beans:
  - modify: Mailer
    fields: { port: 587, password: swordfish-77 }
  - add: Report
    id: ${JSON.stringify(AWKWARD_ID)}
    fields: { source: { $inject: Mailer } }
`,
    ...more,
  });
}
