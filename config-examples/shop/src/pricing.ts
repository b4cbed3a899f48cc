import { ApplicationScoped, Dependent, Implements, token } from 'topstitch';

export interface Discount {
  /** What comes off a subtotal, in cents. */
  off(subtotal: number): number;
}
export const Discount = token<Discount>('Discount');

@Dependent()
@Implements(Discount)
export class NoDiscount implements Discount {
  off(): number {
    return 0;
  }
}

/** It has no scope, so it is no bean until an overlay says so. */
export class BulkDiscount implements Discount {
  from = 10_000;
  percent = 5;

  off(subtotal: number): number {
    return subtotal >= this.from ? Math.round((subtotal * this.percent) / 100) : 0;
  }
}

@ApplicationScoped()
export class Catalogue {
  /** In cents. */
  prices: Record<string, number> = { thread: 350, needles: 490, shears: 3900 };

  priceOf(item: string): number {
    const price = this.prices[item];
    if (price === undefined) throw new Error(`The shop has no ${item}.`);
    return price;
  }
}
