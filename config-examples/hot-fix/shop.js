import { annotate, ApplicationScoped, Inject } from 'topstitch';

export class Shipping {
  cents = 490;
  // The bug in a value: shipping was to be free from 50.00, and this is 500.00.
  freeFrom = 50_000;

  priceFor(subtotal) {
    return subtotal >= this.freeFrom ? 0 : this.cents;
  }
}
annotate(Shipping, { annotations: [ApplicationScoped()] });

export class Coupons {
  // The bug in code: this gives what is left to pay, where it should give the discount.
  discountOn(subtotal, coupon) {
    return coupon === 'TEN' ? Math.round(subtotal * 0.9) : 0;
  }
}
annotate(Coupons, { annotations: [ApplicationScoped()] });

export class Till {
  quotes = 0;

  quote(subtotal, coupon) {
    const discount = this.coupons.discountOn(subtotal, coupon);
    const shipping = this.shipping.priceFor(subtotal);
    return { number: ++this.quotes, discount, shipping, total: subtotal - discount + shipping };
  }
}
annotate(Till, {
  annotations: [ApplicationScoped()],
  fields: { shipping: [Inject(Shipping)], coupons: [Inject(Coupons)] },
});
