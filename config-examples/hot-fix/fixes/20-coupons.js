import { Coupons } from '../shop.js';

export class MendedCoupons extends Coupons {
  discountOn(subtotal, coupon) {
    return coupon === 'TEN' ? Math.round(subtotal * 0.1) : 0;
  }
}
