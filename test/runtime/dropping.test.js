import { expect } from 'chai';
import { Dependent, Inject, RequestScoped, Singleton } from 'topstitch';
import { bean, boot, project } from '../support/project.js';
import { calledByCompiledCode, canCompile, heat, outcomeOf } from './heat.js';

describe('compiled code', () => {
  for (const scope of [Dependent, RequestScoped]) {
    const start = async () => {
      class Engine {
        power = 1;
        constructor() {
          this.compiled = calledByCompiledCode();
        }
      }
      const Car = bean(class Car {}, [scope()], { fields: { engine: [Inject(Engine)] } });
      const files = project();
      const container = await files.boot({ classes: [bean(Engine, [Dependent()]), Car], hotfix: ['fix.yaml'] });
      const engine = () => container.runInRequest(() => ({ ...container.get(Car).engine }));
      expect(await heat(engine)).to.deep.equal({ power: 1, compiled: canCompile });
      return { files, container, engine };
    };

    it(`of a ${scope.name} bean is dropped by a reload, and made again`, async () => {
      const { files, container, engine } = await start();
      files.write('fix.yaml', 'beans: [{ modify: Engine, fields: { power: 2 } }]');
      expect((await container.reload()).applied).to.equal(true);
      expect(await engine()).to.deep.equal({ power: 2, compiled: false });
      expect(await heat(engine)).to.deep.equal({ power: 2, compiled: canCompile });
      files.remove('fix.yaml');
      await container.reload();
      expect(await engine()).to.deep.equal({ power: 1, compiled: false });
    });

    it(`of a ${scope.name} bean takes nothing from a refused reload`, async () => {
      const { files, container, engine } = await start();
      files.write('fix.yaml', 'beans: [{ modify: Engine, fields: { power: 2, colour: red } }]');
      expect((await container.reload()).applied).to.equal(false);
      expect((await engine()).power).to.equal(1);
    });

    it(`of a ${scope.name} bean lets go of a singleton that is destroyed`, async () => {
      const Pool = bean(class Pool {}, [Singleton()]);
      const Job = bean(class Job {}, [scope()], { fields: { pool: [Inject(Pool)] } });
      const container = await boot({ classes: [Pool, Job] });
      const pool = () => container.runInRequest(() => container.get(Job).pool);
      const first = await heat(pool);
      const { beanManager } = container;
      await beanManager.getContext(Singleton).destroy(beanManager.resolve(beanManager.getBeans(Pool)));
      expect(await pool())
        .to.equal(container.get(Pool))
        .and.not.equal(first);
    });
  }

  it('creates nothing after shutdown', async () => {
    const Job = bean(class Job {}, [Dependent()]);
    const container = await boot({ classes: [Job] });
    await heat(() => container.get(Job));
    await container.shutdown();
    expect((await outcomeOf(() => container.get(Job))).code).to.equal('SHUT_DOWN');
  });

  it('is not shared between containers', async () => {
    class Job {
      size = 0;
    }
    bean(Job, [Dependent()]);
    const start = (size) => boot({ classes: [Job], config: [{ beans: [{ modify: Job, fields: { size } }] }] });
    const containers = [await start(1), await start(2)];
    expect(await heat(() => containers.map((container) => container.get(Job).size))).to.deep.equal([1, 2]);
  });
});
