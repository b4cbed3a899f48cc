// Signs up each address on the command line. TOPSTITCH_PROFILES chooses the wiring.
import { createContainer } from 'topstitch';
import { Signup } from './src/signup.js';
import options from './topstitch.config.js';

const container = await createContainer(options);
try {
  for (const address of process.argv.slice(2)) console.log(await container.get(Signup).register(address));
} finally {
  await container.shutdown();
}
