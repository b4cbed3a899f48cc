beans:
  - modify: Shipping
    fields: { freeFrom: 5000 }
