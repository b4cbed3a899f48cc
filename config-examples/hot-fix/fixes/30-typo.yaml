# Wrong on purpose: the service refuses it, and goes on as it was.
beans:
  - modify: Shipping
    fields: { cnets: 390 }
