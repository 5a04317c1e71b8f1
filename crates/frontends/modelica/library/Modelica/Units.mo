within Modelica;
package Units
  package SI
    // Space and time
    type Angle = Real(unit = "rad");
    type PhaseDifference = Real(unit = "rad");
    type LossAngle = Real(unit = "rad");
    type SolidAngle = Real(unit = "sr");
    type Length = Real(unit = "m");
    type PathLength = Real(unit = "m");
    type Position = Real(unit = "m");
    type Distance = Real(unit = "m");
    type Breadth = Real(unit = "m");
    type Height = Real(unit = "m");
    type Thickness = Real(unit = "m");
    type Radius = Real(unit = "m");
    type Diameter = Real(unit = "m");
    type Wavelength = Real(unit = "m");
    type Area = Real(unit = "m2");
    type Volume = Real(unit = "m3");
    type Time = Real(unit = "s");
    type Duration = Real(unit = "s");
    type Period = Real(unit = "s");
    type Frequency = Real(unit = "Hz");
    type AngularVelocity = Real(unit = "rad/s");
    type AngularFrequency = Real(unit = "rad/s");
    type AngularAcceleration = Real(unit = "rad/s2");
    type Velocity = Real(unit = "m/s");
    type Acceleration = Real(unit = "m/s2");
    type Jerk = Real(unit = "m/s3");
    type Damping = Real(unit = "s-1");
    type DampingCoefficient = Real(unit = "s-1");
    type AmplitudeLevelDifference = Real(unit = "dB");
    type PowerLevelDifference = Real(unit = "dB");

    // Mechanics
    type Mass = Real(unit = "kg");
    type Density = Real(unit = "kg/m3");
    type Momentum = Real(unit = "kg.m/s");
    type Impulse = Real(unit = "N.s");
    type AngularMomentum = Real(unit = "kg.m2/s");
    type Inertia = Real(unit = "kg.m2");
    type MomentOfInertia = Real(unit = "kg.m2");
    type Force = Real(unit = "N");
    type Weight = Real(unit = "N");
    type Torque = Real(unit = "N.m");
    type TranslationalSpringConstant = Real(unit = "N/m");
    type TranslationalDampingConstant = Real(unit = "N.s/m");
    type RotationalSpringConstant = Real(unit = "N.m/rad");
    type RotationalDampingConstant = Real(unit = "N.m.s/rad");
    type Pressure = Real(unit = "Pa");
    type AbsolutePressure = Real(unit = "Pa");
    type PressureDifference = Real(unit = "Pa");
    type Stress = Real(unit = "Pa");
    type DynamicViscosity = Real(unit = "Pa.s");
    type MassFlowRate = Real(unit = "kg/s");
    type VolumeFlowRate = Real(unit = "m3/s");
    type Energy = Real(unit = "J");
    type Work = Real(unit = "J");
    type PotentialEnergy = Real(unit = "J");
    type KineticEnergy = Real(unit = "J");
    type EnergyDensity = Real(unit = "J/m3");
    type Power = Real(unit = "W");
    type EnergyFlowRate = Real(unit = "W");

    // Heat
    type Temperature = Real(unit = "K", start = 288.15, nominal = 300);
    type ThermodynamicTemperature = Temperature;
    type TemperatureDifference = Real(unit = "K");
    type TemperatureSlope = Real(unit = "K/s");
    type LinearTemperatureCoefficient = Real(unit = "1/K");
    type QuadraticTemperatureCoefficient = Real(unit = "1/K2");
    type Heat = Real(unit = "J");
    type HeatFlowRate = Real(unit = "W");
    type HeatFlux = Real(unit = "W/m2");
    type Irradiance = Real(unit = "W/m2");
    type ThermalConductivity = Real(unit = "W/(m.K)");
    type CoefficientOfHeatTransfer = Real(unit = "W/(m2.K)");
    type ThermalResistance = Real(unit = "K/W");
    type ThermalConductance = Real(unit = "W/K");
    type HeatCapacity = Real(unit = "J/K");
    type Entropy = Real(unit = "J/K");
    type SpecificHeatCapacity = Real(unit = "J/(kg.K)");
    type SpecificEnergy = Real(unit = "J/kg");
    type SeebeckCoefficient = Real(unit = "V/K");

    // Electricity and magnetism
    type Current = Real(unit = "A");
    type ElectricCurrent = Real(unit = "A");
    type MagneticPotential = Real(unit = "A");
    type MagneticPotentialDifference = Real(unit = "A");
    type MagnetomotiveForce = Real(unit = "A");
    type CurrentSlope = Real(unit = "A/s");
    type CurrentDensity = Real(unit = "A/m2");
    type Charge = Real(unit = "C");
    type ElectricCharge = Real(unit = "C");
    type ElectricFlux = Real(unit = "C");
    type Voltage = Real(unit = "V");
    type ElectricPotential = Real(unit = "V");
    type PotentialDifference = Real(unit = "V");
    type ElectromotiveForce = Real(unit = "V");
    type VoltageSlope = Real(unit = "V/s");
    type VoltageSecond = Real(unit = "V.s");
    type ElectricFieldStrength = Real(unit = "V/m");
    type InversePotential = Real(unit = "1/V");
    type Capacitance = Real(unit = "F");
    type CapacitancePerArea = Real(unit = "F/m2");
    type Permittivity = Real(unit = "F/m");
    type Inductance = Real(unit = "H");
    type SelfInductance = Real(unit = "H");
    type MutualInductance = Real(unit = "H");
    type Permeance = Real(unit = "H");
    type Reluctance = Real(unit = "H-1");
    type Permeability = Real(unit = "H/m");
    type MagneticFlux = Real(unit = "Wb");
    type MagneticFluxDensity = Real(unit = "T");
    type MagneticFieldStrength = Real(unit = "A/m");
    type Resistance = Real(unit = "Ohm");
    type Impedance = Real(unit = "Ohm");
    type Reactance = Real(unit = "Ohm");
    type Resistivity = Real(unit = "Ohm.m");
    type Conductance = Real(unit = "S");
    type Admittance = Real(unit = "S");
    type Susceptance = Real(unit = "S");
    type Conductivity = Real(unit = "S/m");
    type Transconductance = Real(unit = "A/V2");
    type ActivePower = Real(unit = "W");
    type InstantaneousPower = Real(unit = "W");
    type ApparentPower = Real(unit = "V.A");
    type ReactivePower = Real(unit = "var");
    type ElectricalTorqueConstant = Real(unit = "N.m/A");
    type ElectricalForceConstant = Real(unit = "N/A");

    // Others
    type AmountOfSubstance = Real(unit = "mol");
    type Concentration = Real(unit = "mol/m3");
    type MolarMass = Real(unit = "kg/mol");
    type Illuminance = Real(unit = "lx");
    type Efficiency = Real(unit = "1");
    type PerUnit = Real(unit = "1");
    type DimensionlessRatio = Real(unit = "1");
    type PowerFactor = Real(unit = "1");
    type QualityFactor = Real(unit = "1");
    type CouplingCoefficient = Real(unit = "1");
    type RelativePermeability = Real(unit = "1");
    type RelativePermittivity = Real(unit = "1");
    type Emissivity = Real(unit = "1");
  end SI;

  package NonSI
    type Temperature_degC = Real(unit = "degC");
    type Temperature_degF = Real(unit = "degF");
    type Angle_deg = Real(unit = "deg");
    type AngularVelocity_rpm = Real(unit = "rev/min");
    type Velocity_kmh = Real(unit = "km/h");
    type Time_hour = Real(unit = "h");
    type Time_minute = Real(unit = "min");
    type ElectricCharge_Ah = Real(unit = "A.h");
    type Energy_Wh = Real(unit = "W.h");
    type Energy_kWh = Real(unit = "kW.h");
    type Pressure_bar = Real(unit = "bar");
  end NonSI;

  package Conversions
    partial function Linear "The SI value is `zero + size*(the other value)`"
      input Real u;
      output Real y;
      constant Real size = 1;
      constant Real zero = 0;
    end Linear;

    function FromOther
      extends Linear;
    algorithm
      y := zero + size*u;
    end FromOther;

    function ToOther
      extends Linear;
    algorithm
      y := (u - zero)/size;
    end ToOther;

    function from_degC = FromOther(zero = 273.15);
    function to_degC = ToOther(zero = 273.15);
    function from_degF = FromOther(size = 5/9, zero = 459.67*5/9);
    function to_degF = ToOther(size = 5/9, zero = 459.67*5/9);
    function from_deg = FromOther(size = Constants.pi/180);
    function to_deg = ToOther(size = Constants.pi/180);
    function from_rpm = FromOther(size = Constants.pi/30);
    function to_rpm = ToOther(size = Constants.pi/30);
    function from_Hz = FromOther(size = 2*Constants.pi);
    function to_Hz = ToOther(size = 2*Constants.pi);
    function from_kmh = FromOther(size = 1/3.6);
    function to_kmh = ToOther(size = 1/3.6);
    function from_hour = FromOther(size = 3600);
    function to_hour = ToOther(size = 3600);
    function from_minute = FromOther(size = 60);
    function to_minute = ToOther(size = 60);
    function from_Ah = FromOther(size = 3600);
    function to_Ah = ToOther(size = 3600);
    function from_Wh = FromOther(size = 3600);
    function to_Wh = ToOther(size = 3600);
    function from_kWh = FromOther(size = 3.6e6);
    function to_kWh = ToOther(size = 3.6e6);
    function from_bar = FromOther(size = 1e5);
    function to_bar = ToOther(size = 1e5);
  end Conversions;
end Units;
