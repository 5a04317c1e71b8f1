model Buck "The power stage of a step-down converter"
  import Modelica.Electrical.Analog.{Basic, Ideal, Sources};
  input Boolean gate "Closes the transistor";
  input Boolean overload "Drops the load from 5 Ohm to 1 Ohm";
  output Real voltage = C.v;
  output Boolean overcurrent = L.i > 3;

  Sources.ConstantVoltage battery(V = 12);
  Ideal.IdealClosingSwitch transistor(Ron = 0.05, control = gate);
  Ideal.IdealDiode diode(Vknee = 0.4);
  Basic.Inductor L(L = 1e-3, i(start = 0, fixed = true));
  Basic.Capacitor C(C = 100e-6, v(start = 0, fixed = true));
  Basic.VariableResistor load(R = if overload then 1 else 5);
  Basic.Ground ground;
equation
  connect(battery.p, transistor.p);
  connect(transistor.n, L.p);
  connect(diode.n, L.p);
  connect(L.n, C.p);
  connect(L.n, load.p);
  connect(battery.n, ground.p);
  connect(diode.p, ground.p);
  connect(C.n, ground.p);
  connect(load.n, ground.p);
end Buck;
