import { annotate, Dependent } from 'topstitch';

export class Clock {
  now() {
    return Date.now();
  }
}
annotate(Clock, { annotations: [Dependent()] });
