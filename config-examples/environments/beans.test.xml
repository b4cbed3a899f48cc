<!-- A profile's file may be in either format, whatever the base file's is. -->
<beans xmlns="urn:java:ee" xmlns:app="urn:app">
  <alternatives>
    <class>FixedClock</class>
  </alternatives>
  <app:FixedClock time="2030-01-01">
    <modifies/>
  </app:FixedClock>
</beans>
