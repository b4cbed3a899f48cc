// One app and one basket: with its decorators alone, with an XML overlay, and with the same overlay in YAML.
import { createContainer } from 'topstitch';
import { Checkout } from './src/checkout.js';

const basket = { thread: 4, needles: 2, shears: 1 };

for (const config of [[], ['beans.xml'], ['beans.yaml']]) {
  const container = await createContainer({ root: import.meta.dirname, scan: ['src'], config });
  console.log(`== ${config[0] ?? 'decorators alone'}\n${container.get(Checkout).receipt(basket)}\n`);

  for (const { name, value, origin, overridden } of container.explain(Checkout).beans[0]!.members) {
    if (name === 'taxPercent' || name === 'discount') {
      console.log(
        `Checkout.${name} = ${value}  (${origin}${overridden.map((under) => `, over ${under.value} from ${under.origin}`).join('')})`,
      );
    }
  }
  console.log();
  await container.shutdown();
}
