// Try `--set n=10000`: the time to compile and to run grows no faster than the ladder.
model Ladder "A step spreads along a line of resistors and capacitors"
  import Modelica.Electrical.Analog.{Basic, Sources};
  parameter Integer n = 100;

  Sources.StepVoltage source(V = 1);
  Basic.Resistor R[n](each R = 1);
  Basic.Capacitor C[n](each C = 1, each v(start = 0, fixed = true));
  Basic.Ground ground;
equation
  connect(source.p, R[1].p);
  connect(R[1:n - 1].n, R[2:n].p);
  connect(R.n, C.p);
  for k in 1:n loop
    connect(C[k].n, ground.p);
  end for;
  connect(source.n, ground.p);
  annotation(experiment(StopTime = 1000));
end Ladder;
