import { createHmac } from 'node:crypto';
import { appendFile } from 'node:fs/promises';
import { annotate, ApplicationScoped } from 'topstitch';

/** Prints each message. */
export class Outbox {
  from = '';

  send(to, text) {
    console.log(`mail from ${this.from} to ${to}: ${text}`);
  }
}
annotate(Outbox, { annotations: [ApplicationScoped()] });

/** Appends each message, signed, to a file that a mail relay would read. */
export class SpoolOutbox {
  from = '';
  file = '';
  signingKey = '';

  send(to, text) {
    const signature = createHmac('sha256', this.signingKey).update(`${to}\n${text}`).digest('hex');
    return appendFile(this.file, `${JSON.stringify({ from: this.from, to, text, signature })}\n`);
  }
}
