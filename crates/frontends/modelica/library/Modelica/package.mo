package Modelica "The parts of the standard library that circuits need, as in versions 3.2.3 and 4"
  import Modelica.Units.SI;

  package SIunits "The name of Units.SI in 3.2.3"
    extends Units.SI;
    type Temp_K = Temperature;
    type Temp_C = Units.NonSI.Temperature_degC;

    package Conversions
      extends Units.Conversions;
      package NonSIunits = Units.NonSI;
    end Conversions;
  end SIunits;
end Modelica;
