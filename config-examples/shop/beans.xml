<?xml version="1.0" encoding="UTF-8"?>
<beans xmlns="urn:java:ee" xmlns:t="urn:topstitch" xmlns:shop="urn:app">
  <shop:Checkout currency="EUR" taxPercent="19">
    <modifies/>
    <shop:footer t:mode="append">
      <value>#{sale.percent}% off from #{sale.from / 100} euros.</value>
    </shop:footer>
  </shop:Checkout>
  <shop:Catalogue>
    <modifies/>
    <shop:prices t:mode="merge">
      <entry><key>shears</key><value>3500</value></entry>
    </shop:prices>
  </shop:Catalogue>
  <shop:NoDiscount from="5000" percent="10">
    <replaces with="BulkDiscount"/>
    <Named>sale</Named>
  </shop:NoDiscount>
</beans>
