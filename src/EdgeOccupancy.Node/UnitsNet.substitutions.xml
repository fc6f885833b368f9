<!--
  The BME280's binding gives its readings as three quantities of UnitsNet. Through these two tables, which only parsing
  and printing use, they would bring all 120 quantities into the program: several megabytes of a small board's memory.
-->
<linker>
  <assembly fullname="UnitsNet">
    <type fullname="UnitsNet.UnitsNetSetup">
      <method signature="System.Void .cctor()" body="stub" />
    </type>
    <type fullname="UnitsNet.Quantity">
      <method signature="System.Void .cctor()" body="stub" />
    </type>
  </assembly>
</linker>
