// A shared bean whose values are all at hand is created by a shorter way. An idle hook sends its twin the long way.
import { expect } from 'chai';
import { ApplicationScoped, Inject, PostConstruct, RequestScoped, Singleton } from 'topstitch';
import { bean, boot } from '../support/project.js';
import { outcomeOf } from './heat.js';

async function outcomes(scope, { construct = () => undefined, assign = () => undefined }, withHook) {
  const Clock = bean(class Clock {}, [ApplicationScoped()]);
  class Service {
    log = [];
    constructor(clock) {
      this.log.push(clock instanceof Clock);
      construct(() => container.get(Service).log);
    }
    setPort(port) {
      this.log.push(port, this.clock);
      assign(() => container.get(Service).log);
    }
    idle() {}
  }
  const methods = withHook ? { idle: [PostConstruct()] } : {};
  bean(Service, [scope()], { parameters: [Clock], fields: { clock: [Inject(Clock)] }, methods });
  const container = await boot({ classes: [Clock, Service], set: { 'Service.port': 25 } });
  const use = () => outcomeOf(() => [container.get(Service).log, container.get(Service).clock instanceof Clock]);
  return container.runInRequest(async () => [await use(), await use()]);
}

const failing = (times) => () => {
  if (times-- > 0) throw new RangeError('mine');
};

const CASES = {
  'all goes well': [() => ({}), undefined],
  'the constructor throws once': [() => ({ construct: failing(1) }), 'CREATION_FAILED'],
  'a setter throws': [() => ({ assign: failing(2) }), 'CREATION_FAILED'],
  'the constructor uses the bean itself': [() => ({ construct: (use) => use() }), 'CYCLE'],
  'a setter uses the bean itself': [() => ({ assign: (use) => use().push('again') }), undefined],
};

describe('a bean that is created at once comes to the same as any other', () => {
  for (const scope of [Singleton, ApplicationScoped, RequestScoped]) {
    for (const [when, [behaviour, code]] of Object.entries(CASES)) {
      it(`${scope.name}, when ${when}`, async () => {
        const short = await outcomes(scope, behaviour(), false);
        expect(short[0].code).to.equal(code);
        expect(short).to.deep.equal(await outcomes(scope, behaviour(), true));
      });
    }
  }
});
