model Buck "A step-down converter whose PI controller holds 12 V through a step in the load"
  import Modelica.Blocks;
  import Modelica.Electrical.Analog.{Basic, Ideal, Sources};
  parameter Modelica.Units.SI.Voltage target = 12;
  parameter Modelica.Units.SI.Frequency fs = 20e3;

  Sources.ConstantVoltage battery(V = 24);
  Ideal.IdealClosingSwitch transistor(Ron = 0.05, control = controller.y > carrier.y);
  Ideal.IdealDiode diode(Vknee = 0.4);
  Basic.Inductor L(L = 470e-6, i(start = 0, fixed = true));
  Basic.Capacitor C(C = 47e-6, v(start = 0, fixed = true));
  Basic.VariableResistor load(R = if time < 0.015 then 6 else 3);
  Basic.Ground ground;

  Blocks.Sources.SawTooth carrier(period = 1/fs);
  Blocks.Continuous.PI controller(k = 0.005, T = 2e-4, u = target - C.v);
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
  annotation(experiment(StopTime = 0.03));
end Buck;
