within Modelica.Electrical.Analog;
package Semiconductors
  import Modelica.Constants.{k, q};

  function expUpTo "The exponential, continued along its tangent above a bound"
    input Real x, high;
    output Real y = if x > high then exp(high)*(x - high + 1) else exp(x);
  end expUpTo;

  function expBetween "The exponential, continued along its tangents beyond two bounds"
    input Real x, low, high;
    output Real y = if x < low then exp(low)*(x - low + 1) else expUpTo(x, high);
  end expBetween;

  function depletion "A junction's capacitance over that at rest; it is linear in forward bias"
    input Real bias "In units of the built-in potential";
    input Real grading;
    output Real y = if bias > 0 then 1 + grading*bias else (1 - bias)^(-grading);
  end depletion;

  partial model TemperatureOption
    parameter Boolean useTemperatureDependency = false;
    extends Interfaces.ConditionalHeatPort(useHeatPort = useTemperatureDependency);
  end TemperatureOption;

  model Diode "Shockley's law, with a resistance in parallel"
    extends Interfaces.OnePort;
    extends TemperatureOption;
    parameter SI.Current Ids = 1e-6;
    parameter SI.Voltage Vt = 0.04 "Where the temperature plays no part";
    parameter Real Maxexp = 15;
    parameter SI.Resistance R = 1e8;
    parameter Real EG = 1.11, N = 1, XTI = 3;
    parameter SI.Temperature TNOM = 300.15;
    SI.Voltage vt_t = k/q*T_heatPort;
    SI.Current id = Ids*((if bias < min(Maxexp, 3) then exp(bias) else expUpTo(bias, Maxexp)) - 1)
      "The comparison makes an event of the knee, so that no step passes over it";
  protected
    Real bias = v/(if useTemperatureDependency then N*vt_t else Vt);
  equation
    if useTemperatureDependency then
      i = v/R + id*(T_heatPort/TNOM)^(XTI/N)*exp((T_heatPort/TNOM - 1)*EG/(N*vt_t));
    else
      i = v/R + id;
    end if;
    LossPower = v*i;
  end Diode;

  model Diode2 "With a series resistance and a breakdown"
    extends Interfaces.OnePort;
    extends Interfaces.ConditionalHeatPort;
    parameter SI.Voltage Vf = 0.7 "Just above it, the law turns linear";
    parameter SI.Voltage Bv = 100, Vt = k/q*T;
    parameter SI.Current Ids = 1e-13;
    parameter SI.Resistance Rs = 16;
    parameter SI.Conductance Gp = 1e-6;
    parameter Real N = 1;
    SI.Voltage vd;
    SI.Current id;
  protected
    SI.Voltage unit = N*(if useHeatPort then k/q*T_heatPort else Vt);
  equation
    id = Ids*(if vd >= Vf + unit then exp(Vf/unit + 1)*(vd - Vf)/unit - 1
      elseif noEvent(vd >= -Bv/2) then exp(vd/unit) - 1
      else 2*exp(-Bv/2/unit) - 1 - exp((-Bv - vd)/unit));
    v = vd + Rs*id;
    i = id + Gp*v;
    LossPower = v*i;
  end Diode2;

  model ZDiode "It carries Ibv backwards at the voltage Bv"
    extends Interfaces.OnePort;
    extends Interfaces.ConditionalHeatPort;
    parameter SI.Current Ids = 1e-6, Ibv = 0.7;
    parameter SI.Voltage Vt = 0.04, Bv = 5.1;
    parameter Real Maxexp = 30, Nbv = 0.74;
    parameter SI.Resistance R = 1e8;
  equation
    i = v/R + Ids*(expUpTo(v/Vt, Maxexp) - 1) - Ibv*expUpTo((-Bv - v)/(Nbv*Vt), Maxexp);
    LossPower = v*i;
  end ZDiode;

  partial model FieldEffect "The square law, without capacitances. Drain and source are alike."
    extends TemperatureOption;
    Interfaces.Pin D, G(i = 0), S(i = -D.i), B(i = 0);
    parameter SI.Length W = 20e-6, L = 6e-6, dW = -2.5e-6, dL;
    parameter SI.Transconductance Beta;
    parameter SI.Voltage Vt;
    parameter Real K2 "How the bulk shifts the threshold";
    parameter Real K5 "How early the channel pinches off";
    parameter SI.Resistance RDS = 1e7;
    parameter SI.Temperature Tnom = 300.15;
    parameter Real kvt, kk2 "How Vt and K2 grow with each kelvin";
  protected
    constant Real polarity "Potentials are mirrored by it, so that one law serves both kinds";
    Real warming = if useTemperatureDependency then T_heatPort - Tnom else 0;
    Real gain = Beta*(W + dW)/(L + dL)
      *(if useTemperatureDependency then (T_heatPort/Tnom)^(-1.5) else 1);
    SI.Voltage source = min(polarity*D.v, polarity*S.v);
    SI.Voltage drive = K5*(polarity*(G.v - Vt*(1 + kvt*warming)) - source
      + K2*(1 + kk2*warming)*min(polarity*B.v - source, 0));
  equation
    assert(W + dW > 0 and L + dL > 0, "the channel must have a positive width and length");
    D.i = (D.v - S.v)/max(RDS, 1e-20) + polarity*gain/2
      *(max(drive + source - polarity*S.v, 0)^2 - max(drive + source - polarity*D.v, 0)^2);
    LossPower = (D.v - S.v)*D.i;
  end FieldEffect;

  model NMOS
    extends FieldEffect(
      polarity = 1, Beta = 41e-6, Vt = 0.8, K2 = 1.144, K5 = 0.7311, dL = -1.5e-6,
      kvt = -6.96e-3, kk2 = 6e-4);
  end NMOS;

  model PMOS
    extends FieldEffect(
      polarity = -1, Beta = 10.5e-6, Vt = -1, K2 = 0.41, K5 = 0.839, dL = -2.1e-6,
      kvt = -2.9e-3, kk2 = 6.2e-4);
  end PMOS;

  partial model Bipolar "After Ebers and Moll, with Early's effect and the junctions' capacitances"
    extends TemperatureOption;
    Interfaces.Pin C, B, E;
    Interfaces.NegativePin S(i = iS) if useSubstrate;
    parameter Real Bf = 50, Br = 0.1 "Current gain, forward and reverse";
    parameter Real NF = 1, NR = 1 "Emission coefficients";
    parameter SI.Current Is = 1e-16;
    parameter SI.InversePotential Vak = 0.02 "One over the Early voltage";
    parameter SI.Time Tauf = 0.12e-9, Taur = 5e-9;
    parameter SI.Capacitance Ccs = 1e-12, Cje = 0.4e-12, Cjc = 0.5e-12;
    parameter SI.Voltage Phie = 0.8, Phic = 0.8;
    parameter Real Me = 0.4, Mc = 0.333;
    parameter SI.Conductance Gbc = 1e-15, Gbe = 1e-15;
    parameter Real EMin = -100, EMax = 40;
    parameter SI.Voltage Vt = 0.02585, EG = 1.11;
    parameter SI.Temperature Tnom = 300.15;
    parameter Real XTI = 3, XTB = 0;
    parameter Boolean useSubstrate = false;
    parameter Boolean UIC = false "The run starts with IC across the substrate";
    parameter SI.Voltage IC = 0;
    SI.Voltage vS = if useSubstrate then S.v else 0;
    SI.Voltage vcs(start = IC, fixed = UIC) = C.v - vS;
    SI.Current iS = -Ccs*der(vcs);
    SI.Voltage vt_t = if useTemperatureDependency then k/q*T_heatPort else Vt;
    SI.Current is_t = if useTemperatureDependency then
      Is*(T_heatPort/Tnom)^XTI*expBetween((T_heatPort/Tnom - 1)*EG/vt_t, EMin, EMax) else Is;
  protected
    constant Real polarity;
    Real gainFactor = if useTemperatureDependency then (T_heatPort/Tnom)^XTB else 1;
    SI.Voltage forward = polarity*(B.v - E.v), reverse = polarity*(B.v - C.v);
    SI.Current injectedForward = is_t*expBetween(forward/(NF*vt_t), EMin, EMax);
    SI.Current injectedReverse = is_t*expBetween(reverse/(NR*vt_t), EMin, EMax);
    SI.Current emitterDiode = injectedForward - is_t + Gbe*forward;
    SI.Current collectorDiode = injectedReverse - is_t + Gbc*reverse;
    SI.Current transport = (emitterDiode - collectorDiode)*(1 - Vak*reverse);
    SI.Current toEmitter = emitterDiode/(Bf*gainFactor)
      + (Tauf*injectedForward/(NF*vt_t) + Cje*depletion(forward/Phie, Me))*der(forward);
    SI.Current toCollector = collectorDiode/(Br*gainFactor)
      + (Taur*injectedReverse/(NR*vt_t) + Cjc*depletion(reverse/Phic, Mc))*der(reverse);
  equation
    B.i = polarity*(toEmitter + toCollector);
    C.i = polarity*(transport - toCollector) - iS;
    E.i = -polarity*(transport + toEmitter);
    LossPower = (forward - reverse)*transport
      + (forward*emitterDiode/Bf + reverse*collectorDiode/Br)/gainFactor;
  end Bipolar;

  model NPN
    extends Bipolar(polarity = 1);
    SI.Voltage vbe = forward, vbc = reverse;
    SI.Current ibe = emitterDiode, ibc = collectorDiode;
  end NPN;

  model PNP
    extends Bipolar(polarity = -1);
    SI.Voltage veb = forward, vcb = reverse;
    SI.Current ieb = emitterDiode, icb = collectorDiode;
  end PNP;

  partial model ThyristorRatings
    extends Interfaces.ConditionalHeatPort;
    parameter SI.Voltage VDRM = 100, VRRM = 100 "Breakdown, forward and reverse";
    parameter SI.Current IDRM = 0.1 "Has no effect";
    parameter SI.Voltage VTM = 1.7 "Across it while it carries ITM";
    parameter SI.Current ITM = 25;
    parameter SI.Current IH = 6e-3 "The current that holds it on";
    parameter SI.Voltage VGT = 0.7 "At the gate, for the trigger current IGT";
    parameter SI.Current IGT = 5e-3;
    parameter SI.Time TON = 1e-6, TOFF = 15e-6;
    parameter SI.Voltage Vt = 0.04;
    parameter Real Nbv = 0.74;
  end ThyristorRatings;

  model Thyristor "A resistance that follows an inner control voltage"
    extends ThyristorRatings;
    Interfaces.PositivePin Anode, Gate;
    Interfaces.NegativePin Cathode(i = -Anode.i - Gate.i);
    SI.Voltage vAK = Anode.v - Cathode.v, vGK = Gate.v - Cathode.v;
    SI.Current iGK = Gate.i;
    SI.Voltage vControl(start = 0) "It blocks below 1.5 V and conducts above 5 V";
  protected
    parameter SI.Resistance on = (VTM - 0.7)/ITM, off = VDRM^2/(VTM*IH);
    SI.Voltage holding = if Anode.i > IH or vAK > VDRM then 5 else 0;
    SI.Voltage pull = holding + 1e4*vAK*min(max(iGK - 0.95*IGT, 0), 1e-3) - vControl;
    Real openness = min(max((vControl - 3.25)/1.75, -1), 1);
    SI.Resistance resistance = sqrt(on*off)*(on/off)^(openness*(3 - openness^2)/4);
  equation
    vGK = if vGK >= 0.65 then 0.65^2/VGT + (VGT - 0.65)/IGT*iGK else VGT/IGT*iGK;
    der(vControl) = max(pull, 0)/(1.87*TON) + min(pull, 0)/(0.638*TOFF);
    Anode.i = if vAK >= -VRRM then vAK/resistance else -VRRM/off*exp((-VRRM - vAK)/(Nbv*Vt));
    LossPower = vAK*Anode.i + vGK*iGK;
  end Thyristor;

  model SimpleTriac "Two opposed thyristors, whose gates are fed through diodes"
    extends ThyristorRatings(LossPower = (p.v - n.v)*p.i + (g.v - n.v)*g.i);
    Interfaces.PositivePin p, g;
    Interfaces.NegativePin n;
    model Half = Thyristor(
      VDRM = VDRM, VRRM = VRRM, VTM = VTM, ITM = ITM, IH = IH, VGT = VGT, IGT = IGT, TON = TON,
      TOFF = TOFF, Vt = Vt, Nbv = Nbv);
    Half thyristor "From n to p";
    Half thyristor1 "From p to n";
    Ideal.IdealDiode idealDiode, idealDiode1;
  equation
    connect(n, thyristor.Anode);
    connect(n, thyristor1.Cathode);
    connect(p, thyristor.Cathode);
    connect(p, thyristor1.Anode);
    connect(g, idealDiode.p);
    connect(g, idealDiode1.p);
    connect(idealDiode.n, thyristor.Gate);
    connect(idealDiode1.n, thyristor1.Gate);
  end SimpleTriac;

  // The names of 3.2.3.
  model HeatingDiode = Diode(useTemperatureDependency = true);
  model HeatingNMOS = NMOS(useTemperatureDependency = true);
  model HeatingPMOS = PMOS(useTemperatureDependency = true);
  model HeatingNPN = NPN(useTemperatureDependency = true);
  model HeatingPNP = PNP(useTemperatureDependency = true);
end Semiconductors;
