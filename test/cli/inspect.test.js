import { expect } from 'chai';
import { shop } from './shop.js';

const env = { SMTP_PASSWORD: 'hush-prod' };

describe('topstitch eval', () => {
  it('prints JSON of any value, with secrets masked', () => {
    const { stdout } = shop().run('eval [mailer,env,1/0,9007199254740993] --profile prod', env);
    const [mailer, variables, ...numbers] = JSON.parse(stdout);
    expect(mailer).to.deep.include({ host: 'relay', password: '***', tags: ['a'] });
    expect([variables.SMTP_PASSWORD, numbers]).to.deep.equal(['***', ['Infinity', '9007199254740993']]);
  });

  it('masks what is made of a secret', () => {
    expect(shop().run('eval mailer.password.slice(1) --profile dev').stdout).to.equal('"***"\n');
  });

  it('exits with 1 for an expression that fails', () => {
    const { run } = shop();
    const { status, stdout, stderr } = run('eval mialer.port');
    expect([status, stdout]).to.deep.equal([1, '']);
    expect(stderr).to.include('Did you mean "mailer"');
    expect(JSON.parse(run('eval 1+ --json').stdout).problems[0].code).to.equal('EXPRESSION');
  });
});

describe('topstitch explain', () => {
  it('prints a bean, or one field as JSON', () => {
    const { run } = shop();
    const { status, stdout } = run('explain Mailer --profile dev');
    expect(status).to.equal(0);
    expect(stdout)
      .to.match(/\.port +1025 +beans.dev.yaml:4\n +25 +class Mailer +overridden/)
      .and.not.include('hush');
    const { beans } = JSON.parse(run('explain mailer.password --profile prod --json', env).stdout);
    expect(beans[0].members).to.have.length(1);
    expect(beans[0].members[0]).to.deep.include({
      value: '***',
      properties: [{ name: 'SMTP_PASSWORD', origin: 'env SMTP_PASSWORD' }],
    });
  });

  it('says why a class is no bean, and exits with 1 only for what it does not know', () => {
    const { run } = shop();
    expect(run('explain Tracer').stdout).to.include('Tracer is no bean: it has no scope');
    for (const [subject, hint] of [
      ['Mialer.port', '"Mailer"'],
      ['Mailer.prot', '"port"'],
    ]) {
      const { status, stderr } = run(`explain ${subject}`);
      expect(status).to.equal(1);
      expect(stderr).to.include(`Did you mean ${hint}`);
    }
  });
});

describe('topstitch diff', () => {
  it('compares two profiles, whichever is the default, and shows no secret', () => {
    const { status, stdout } = shop().run('diff dev prod', { ...env, TOPSTITCH_PROFILES: 'dev' });
    expect(status).to.equal(0);
    expect(stdout.split('\n').map((line) => line.replace(/ +/g, ' '))).to.have.members([
      '~ Mailer (on reload: created again)',
      ' .host "localhost" => "relay" beans.prod.yaml:3',
      ' .port 1025 => 25 class Mailer',
      ' .password *** => *** beans.prod.yaml:3',
      '- Tracer',
      '',
    ]);
  });

  it('says what a hot-fix would do to running beans', () => {
    const { run } = shop({
      'fix.yaml': `beans:
        - { modify: Log, fields: { level: debug } }
        - { modify: Server, fields: { port: 81 } }
        - { modify: Mailer, fields: { password: hush-fix } }
        - { add: Tracer }`,
    });
    const { stdout } = run('diff --with fix.yaml --json');
    expect(stdout).not.to.include('hush');
    expect(
      JSON.parse(stdout).differences.map(({ name, status, onReload }) => [name, status, onReload]),
    ).to.have.deep.members([
      ['Log', 'changed', 'set in place'],
      ['Server', 'changed', 'needs a restart'],
      ['Mailer', 'changed', 'created again'],
      ['Tracer', 'added', undefined],
    ]);
    expect(run('diff --hotfix fix.yaml --json').stdout).to.equal(stdout);
  });

  it('refuses a hot-fix that would be refused', () => {
    const { status, stderr } = shop({ 'fix.yaml': 'beans: [{ modify: Tracer }]' }).run('diff --with fix.yaml');
    expect(status).to.equal(1);
    expect(stderr).to.include('NO_TARGET');
  });
});
