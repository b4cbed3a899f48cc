import { token } from 'topstitch';

/** pino's logger. */
export const Logger = token('Logger');
/** The Fastify instance. */
export const Server = token('Server');

/** An order that cannot be filled. Fastify answers with its status and its message. */
export class Refusal extends Error {
  statusCode = 409;
}
