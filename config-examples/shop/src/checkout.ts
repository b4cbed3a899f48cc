import { ApplicationScoped, Inject, Named } from 'topstitch';
import { Catalogue, Discount } from './pricing.js';

@ApplicationScoped()
@Named()
export class Checkout {
  shop = 'The Haberdashery';
  currency = 'USD';
  taxPercent = 0;
  footer = ['Thank you.'];

  @Inject(Catalogue) catalogue!: Catalogue;
  @Inject(Discount) discount!: Discount;

  receipt(basket: Record<string, number>): string {
    const money = new Intl.NumberFormat('en', { style: 'currency', currency: this.currency });
    const line = (label: string, cents: number): string => label.padEnd(16) + money.format(cents / 100).padStart(9);
    const items = Object.entries(basket).map(([item, count]) => ({
      label: `${count} x ${item}`,
      cents: count * this.catalogue.priceOf(item),
    }));
    const subtotal = items.reduce((sum, { cents }) => sum + cents, 0);
    const off = this.discount.off(subtotal);
    const tax = Math.round(((subtotal - off) * this.taxPercent) / 100);
    return [
      this.shop,
      ...items.map(({ label, cents }) => line(label, cents)),
      ...(off ? [line('discount', -off)] : []),
      ...(tax ? [line(`tax ${this.taxPercent}%`, tax)] : []),
      line('total', subtotal - off + tax),
      ...this.footer,
    ].join('\n');
  }
}
