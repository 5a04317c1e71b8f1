model BridgeRectifier "Four ideal diodes feed a smoothed load"
  import Modelica.Electrical.Analog.{Basic, Ideal, Sources};
  parameter Modelica.Units.SI.Capacitance smoothing = 2.2e-3;

  Sources.SineVoltage winding(V = 17, f = 50);
  Basic.Resistor copper(R = 0.5), load(R = 47);
  Ideal.IdealDiode upper[2](each Vknee = 0.7), lower[2](each Vknee = 0.7);
  Basic.Capacitor C(C = smoothing, v(start = 0, fixed = true));
  Basic.Ground ground;
equation
  connect(winding.p, copper.p);
  connect(copper.n, upper[1].p);
  connect(winding.n, upper[2].p);
  connect(upper.p, lower.n);
  for leg in 1:2 loop
    connect(upper[leg].n, C.p);
    connect(lower[leg].p, ground.p);
  end for;
  connect(C.p, load.p);
  connect(C.n, ground.p);
  connect(load.n, ground.p);
  annotation(experiment(StopTime = 0.2));
end BridgeRectifier;
