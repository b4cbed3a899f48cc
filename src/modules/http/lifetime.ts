// Decides when the contexts of an HTTP request end.
import type { EventEmitter } from 'node:events';
import type { IncomingMessage, ServerResponse } from 'node:http';
import type { Http2ServerResponse } from 'node:http2';
import type { BeanManager, RequestContext } from '../../index.js';

/**
 * Keeps a request's contexts open until its response has closed. With an `abandonTimeout` it also waits for the handler:
 * for its promise if `waitForHandler` was given one, and otherwise for it to end the response.
 */
export class RequestLifetime {
  /** Whether the client went away before the response was complete. */
  abandoned = false;
  readonly #manager: BeanManager;
  readonly #context: RequestContext;
  readonly #response: ServerResponse;
  readonly #abandonTimeout: number;
  #closed = false;
  #ended = false;
  #pendingPromises = 0;
  #handlerFinished = false;
  #timer: NodeJS.Timeout | undefined = undefined;

  constructor(
    manager: BeanManager,
    context: RequestContext,
    request: IncomingMessage,
    response: ServerResponse,
    abandonTimeout: number,
  ) {
    this.#manager = manager;
    this.#context = context;
    this.#response = response;
    this.#abandonTimeout = abandonTimeout;
    emitInContext(request, context);
    emitInContext(response, context);
    // Middleware that ran earlier may have outlasted the client.
    if (response.closed || request.socket?.destroyed) this.#onClose();
    else whenClosed(request, response, () => this.#onClose());
  }

  /** Keeps the contexts open until the handler's promise has settled. The handler is then done. */
  waitForHandler(promise: Promise<unknown>): void {
    this.#waitFor(promise, () => true);
  }

  /**
   * Keeps the contexts open while an error is being handled. The promise gives whether that was the end of it: if not,
   * the framework's own error handling is still to end the response.
   */
  waitForErrorHandling(promise: Promise<boolean>): void {
    this.#waitFor(promise, (isFinal) => isFinal === true);
  }

  #waitFor(promise: Promise<unknown>, finishesHandler: (result: unknown) => boolean): void {
    if (!this.#abandonTimeout) return;
    this.#pendingPromises++;
    const settled = (result: unknown): void => {
      this.#pendingPromises--;
      this.#handlerFinished ||= finishesHandler(result);
      this.#endWhenDone();
    };
    promise.then(settled, settled);
  }

  #onClose(): void {
    if (this.#closed) return;
    this.#closed = true;
    const response = this.#response;
    // A cancelled HTTP/2 stream counts as finished, although its response was never ended.
    this.abandoned = !(response.writableEnded && response.writableFinished);
    if (response.writableEnded || !this.#abandonTimeout) this.#handlerFinished = true;
    else {
      whenEnded(response, () => {
        this.#handlerFinished = true;
        this.#endWhenDone();
      });
    }
    if (this.abandoned && this.#abandonTimeout)
      this.#timer = setTimeout(() => this.#end(), this.#abandonTimeout).unref();
    this.#endWhenDone();
  }

  #endWhenDone(): void {
    if (!this.#closed || !this.#handlerFinished) return;
    // The request's own `error` and `close` events come a tick after the response's, and their listeners need the beans
    // too. By then a framework has also begun to handle the error of a handler that failed.
    setImmediate(() => this.#pendingPromises || this.#end());
  }

  #end(): void {
    if (this.#ended) return;
    this.#ended = true;
    clearTimeout(this.#timer);
    this.#context.end().catch((error: unknown) => this.#manager.report(error));
  }
}

/** Runs a stream's listeners in the request. Node calls them from the socket, which belongs to no request. */
function emitInContext(stream: EventEmitter, context: RequestContext): void {
  const { emit } = stream;
  // V8 puts a function that is written straight into a property among the long-lived objects. It would keep the whole
  // request in memory until the next full collection, so it goes by way of a variable.
  const inContext: typeof emit = (...args) =>
    stream.listenerCount(args[0]) ? context.run(() => emit.apply(stream, args)) : emit.apply(stream, args);
  stream.emit = inContext;
}

/** Calls back when a response closes or can no longer be sent. It may call more than once. */
function whenClosed(request: IncomingMessage, response: ServerResponse, listener: () => void): void {
  response.prependListener('close', listener);
  if (request.httpVersionMajor === 2) {
    // The response to a HEAD request does not close before it is ended, even if the client has cancelled the stream.
    const { stream } = response as unknown as Http2ServerResponse;
    if (request.method === 'HEAD') stream.once('close', () => stream.headersSent || listener());
  } else if (!response.socket && request.socket) {
    // A pipelined response has no socket until its turn, and does not hear of a hang-up before then.
    const listeners = closeListenersOf(request.socket).add(listener);
    response.once('close', () => listeners.delete(listener));
  }
}

const closeListeners = new WeakMap<EventEmitter, Set<() => void>>();

/** The requests that wait on a socket share one listener, because Node warns of a leak past ten. */
function closeListenersOf(socket: EventEmitter): Set<() => void> {
  const known = closeListeners.get(socket);
  if (known) return known;
  const listeners = new Set<() => void>();
  closeListeners.set(socket, listeners);
  socket.once('close', () => listeners.forEach((listener) => listener()));
  return listeners;
}

/** Calls back when `end` is called. A response that has closed emits no event for that. */
function whenEnded(response: ServerResponse, listener: () => void): void {
  const { end } = response;
  response.end = (...args: unknown[]) => {
    listener();
    return Reflect.apply(end, response, args) as ServerResponse;
  };
}
