import { Alternative, annotate, Dependent } from 'topstitch';
import { Clock } from '../clock.js';

/** Stands still. It is a bean only where an overlay lists it under `alternatives`. */
export class FixedClock extends Clock {
  time = new Date(0);

  now() {
    return this.time.getTime();
  }
}
annotate(FixedClock, { annotations: [Dependent(), Alternative()] });
