// The mechanical example of Wainer's paper: I = 40, C = 2 and R = 1.5. Try `--set R=3` too.
model MassSpringDamper "A mass that is tapped five times a second"
  import Modelica.Mechanics.Translational;
  parameter Real I = 40 "Mass";
  parameter Real C = 2 "Compliance";
  parameter Real R = 1.5 "Damping";

  Modelica.Blocks.Sources.Pulse taps(period = 0.2, width = 1);
  Translational.Sources.Force hammer;
  Translational.Components.Mass mass(m = I, s(start = 0, fixed = true), v(start = 0, fixed = true));
  Translational.Components.SpringDamper spring(c = 1/C, d = R);
  Translational.Components.Fixed wall;
equation
  connect(taps.y, hammer.f);
  connect(hammer.flange, mass.flange_a);
  connect(mass.flange_b, spring.flange_a);
  connect(spring.flange_b, wall.flange);
  annotation(experiment(StopTime = 200));
end MassSpringDamper;
