beans:
  - replace: Coupons
    with: ./20-coupons.js#MendedCoupons
