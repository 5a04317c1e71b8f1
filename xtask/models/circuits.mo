package Circuits "Large circuits, each hard in its own way"
  import Modelica.Electrical.Analog.Basic;
  import Modelica.Electrical.Analog.Ideal;
  import Modelica.Electrical.Analog.Sources;

  model Ladder "A step into RC sections"
    parameter Integer sections = 1000;
    Sources.ConstantVoltage supply(V = 1);
    Basic.Resistor R[sections](each R = 1);
    Basic.Capacitor C[sections](each C = 1);
    Basic.Ground ground;
  equation
    connect(supply.n, ground.p);
    connect(supply.p, R[1].p);
    for k in 1:sections loop
      connect(R[k].n, C[k].p);
      connect(C[k].n, ground.p);
    end for;
    for k in 1:sections - 1 loop
      connect(R[k].n, R[k + 1].p);
    end for;
  end Ladder;

  model Line "A pulse of 20 s along matched LC sections"
    parameter Integer sections = 1000;
    Sources.StepVoltage supply(offset = 1, V = -1, startTime = 20);
    Basic.Resistor feed(R = 1), load(R = 1);
    Basic.Inductor L[sections](each L = 1);
    Basic.Capacitor C[sections](each C = 1);
    Basic.Ground ground;
  equation
    connect(supply.n, ground.p);
    connect(supply.p, feed.p);
    connect(feed.n, L[1].p);
    for k in 1:sections loop
      connect(L[k].n, C[k].p);
      connect(C[k].n, ground.p);
    end for;
    for k in 1:sections - 1 loop
      connect(L[k].n, L[k + 1].p);
    end for;
    connect(L[sections].n, load.p);
    connect(load.n, ground.p);
  end Line;

  function drainCurrent "Of an NMOS transistor whose source is grounded"
    input Real gate;
    input Real drain;
    output Real current;
  algorithm
    current := 100*(max(gate - 1, 0)^2 - max(gate - drain - 1, 0)^2);
  end drainCurrent;

  model Inverters "One pulse through a chain of gates"
    parameter Integer stages = 500;
    Real w[stages](start = {if mod(k, 2) == 1 then 5 else 0.006247 for k in 1:stages}, each fixed = true);
    Real pulse = if time < 5 then 0 elseif time < 10 then time - 5 elseif time < 15 then 5
      elseif time < 17 then 2.5*(17 - time) else 0;
  equation
    der(w[1]) = 5 - w[1] - drainCurrent(pulse, w[1]);
    for k in 2:stages loop
      der(w[k]) = 5 - w[k] - drainCurrent(w[k - 1], w[k]);
    end for;
  end Inverters;

  model Buck "A converter whose coil runs empty in each period"
    Sources.ConstantVoltage supply(V = 24);
    Modelica.Blocks.Sources.BooleanPulse gate(period = 1e-4, width = 50);
    Ideal.IdealClosingSwitch chopper;
    Ideal.IdealDiode diode;
    Basic.Inductor L(L = 1e-4);
    Basic.Capacitor C(C = 1e-4);
    Basic.Resistor load(R = 10);
    Basic.Ground ground;
  equation
    connect(gate.y, chopper.control);
    connect(supply.p, chopper.p);
    connect(chopper.n, L.p);
    connect(diode.n, L.p);
    connect(L.n, C.p);
    connect(L.n, load.p);
    connect(supply.n, ground.p);
    connect(diode.p, ground.p);
    connect(C.n, ground.p);
    connect(load.n, ground.p);
  end Buck;
end Circuits;
