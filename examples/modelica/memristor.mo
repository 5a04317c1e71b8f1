model Memristor "A component of one's own: its resistance follows the charge that has passed"
  import Modelica.Electrical.Analog.{Basic, Interfaces, Sources};

  model Film
    extends Interfaces.OnePort;
    parameter Real Ron = 100, Roff = 16e3;
    parameter Real drift = 1e4 "Of the boundary, for each coulomb";
    Real x(start = 0.1, fixed = true) "The doped share of the film";
  equation
    v = (Ron*x + Roff*(1 - x))*i;
    der(x) = drift*i*4*x*(1 - x);
  end Film;

  Sources.SineVoltage source(V = 1, f = 1);
  Film film;
  Basic.Ground ground;
equation
  connect(source.p, film.p);
  connect(source.n, film.n);
  connect(source.n, ground.p);
  annotation(experiment(StopTime = 2));
end Memristor;
