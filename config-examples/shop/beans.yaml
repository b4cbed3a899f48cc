beans:
  - modify: Checkout
    fields:
      currency: EUR
      taxPercent: 19
      footer: { $append: ['#{sale.percent}% off from #{sale.from / 100} euros.'] }
  - modify: Catalogue
    fields:
      prices: { $merge: { shears: 3500 } }
  - replace: NoDiscount
    with: BulkDiscount
    annotations: [{ Named: sale }]
    fields: { from: 5000, percent: 10 }
