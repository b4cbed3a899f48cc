import { isObject } from '../../model/identity.js';
import type { Method } from '../../model/prototypes.js';
import type { Chain, PlannedBean } from '../../plan/bean.js';
import { callChannel, traceCall, type DiagnosticsHost } from '../diagnostics.js';
import { Detour, type Members } from '../proxies/forwarder.js';
import { perMethodName } from '../proxies/generate.js';
import { bindSteps, Invocation, type Around, type BoundChain, type Step } from './invocation.js';

/** An instance, its outermost decorator's proxy or else the instance again, and what callers get in place of both. */
export interface Wrapped {
  readonly target: object;
  readonly inner: object;
  readonly proxy: object;
}

/** The call that a chain ends in. */
type End = (target: object, args: unknown[]) => unknown;

/** Calls the member that the target has at that time, so that a stub on its class is not passed over. */
const callerOf = perMethodName<End>(
  (method) => `(target, args) =>
    args.length === 0 ? target${method}() :
    args.length === 1 ? target${method}(args[0]) :
    args.length === 2 ? target${method}(args[0], args[1]) : target${method}(...args)`,
  [],
  (key) => (target, args) => ((target as Members)[key] as Method)(...args),
);

/** One method of one instance, with its chain. All that a call reads is in this one object, which keeps it quick. */
export class InterceptedMethod extends Detour implements BoundChain {
  readonly advice: Method;
  readonly receiver: unknown;
  readonly next: Step | undefined;
  readonly #target: object;
  #end: End;
  readonly #wrapped: Wrapped;
  readonly #host: DiagnosticsHost;
  readonly bean: PlannedBean;
  readonly chain: Chain;
  readonly method: string;

  constructor(around: Around, method: string, wrapped: Wrapped, host: DiagnosticsHost) {
    super();
    ({ advice: this.advice, receiver: this.receiver, next: this.next } = bindSteps(around, wrapped.target));
    this.#target = wrapped.target;
    this.#end = callerOf(around.chain.symbol ?? method);
    this.#wrapped = wrapped;
    this.#host = host;
    this.bean = around.bean;
    this.chain = around.chain;
    this.method = method;
  }

  /** Makes the chain end in something other than the instance's method. */
  endIn(end: End): void {
    this.#end = end;
  }

  call(args: unknown[]): unknown {
    return callChannel.hasSubscribers ? this.#trace(args) : this.#run(args);
  }

  end(args: unknown[]): unknown {
    return this.#end(this.#target, args);
  }

  #trace(args: unknown[]): unknown {
    return traceCall(this.#host, this.bean, this.method, args, (given) => this.#run(given));
  }

  #run(args: unknown[]): unknown {
    const result = Invocation.run(this, this.#target, args);
    if (!isObject(result)) return result;
    return result === this.#target || result === this.#wrapped.inner ? this.#wrapped.proxy : result;
  }
}
