within Modelica.Electrical.Analog;
package Basic
  import Modelica.Blocks.Interfaces.RealInput;
  import Modelica.Constants.pi;

  model Ground
    Interfaces.Pin p;
  equation
    p.v = 0;
  end Ground;

  partial model Warming "Its resistance grows by the share alpha for each kelvin"
    extends Interfaces.ConditionalHeatPort(T = T_ref);
    parameter SI.Temperature T_ref = 300.15;
    parameter SI.LinearTemperatureCoefficient alpha = 0;
  equation
    assert(1 + alpha*(T_heatPort - T_ref) > 0, "this temperature is too far from T_ref");
  end Warming;

  partial model Resistive
    extends Interfaces.OnePort;
    extends Warming;
  equation
    LossPower = v*i;
  end Resistive;

  model Resistor
    extends Resistive;
    parameter SI.Resistance R(start = 1);
    SI.Resistance R_actual = R*(1 + alpha*(T_heatPort - T_ref));
  equation
    v = R_actual*i;
  end Resistor;

  model HeatingResistor "In 3.2.3 only"
    extends Resistive(useHeatPort = true);
    parameter SI.Resistance R_ref(start = 1);
    SI.Resistance R = R_ref*(1 + alpha*(T_heatPort - T_ref));
  equation
    v = R*i;
  end HeatingResistor;

  model VariableResistor
    extends Resistive;
    RealInput R;
    SI.Resistance R_actual = R*(1 + alpha*(T_heatPort - T_ref));
  equation
    v = R_actual*i;
  end VariableResistor;

  model Conductor
    extends Resistive;
    parameter SI.Conductance G(start = 1);
    SI.Conductance G_actual = G/(1 + alpha*(T_heatPort - T_ref));
  equation
    i = G_actual*v;
  end Conductor;

  model VariableConductor
    extends Resistive;
    RealInput G;
    SI.Conductance G_actual = G/(1 + alpha*(T_heatPort - T_ref));
  equation
    i = G_actual*v;
  end VariableConductor;

  model Potentiometer "The contact lies at the share r of the way from pin_n to pin_p"
    extends Warming(T_ref = 293.15);
    parameter SI.Resistance R(start = 1);
    parameter Boolean useRinput = false;
    parameter Real rConstant = 0.5;
    Interfaces.PositivePin pin_p, contact;
    Interfaces.NegativePin pin_n;
    RealInput r if useRinput;
    SI.Resistance Rn = whole*min(max(if useRinput then r else rConstant, 0), 1);
    SI.Resistance Rp = whole - Rn;
  protected
    SI.Resistance whole = R*(1 + alpha*(T_heatPort - T_ref));
  equation
    pin_p.v = contact.v + Rp*pin_p.i;
    pin_n.v = contact.v + Rn*pin_n.i;
    contact.i = -pin_p.i - pin_n.i;
    LossPower = Rp*pin_p.i^2 + Rn*pin_n.i^2;
  end Potentiometer;

  model Capacitor
    extends Interfaces.OnePort(v(start = 0));
    parameter SI.Capacitance C(start = 1);
  equation
    i = C*der(v);
  end Capacitor;

  model VariableCapacitor
    extends Interfaces.OnePort(v(start = IC, fixed = UIC));
    parameter SI.Capacitance Cmin = Constants.eps;
    parameter SI.Voltage IC = 0;
    parameter Boolean UIC = false "The run starts from IC";
    RealInput C;
    SI.ElectricCharge Q = max(C, Cmin)*v;
  equation
    assert(C >= 0, "the capacitance is negative");
    i = der(Q);
  end VariableCapacitor;

  model Inductor
    extends Interfaces.OnePort(i(start = 0));
    parameter SI.Inductance L(start = 1);
  equation
    v = L*der(i);
  end Inductor;

  model VariableInductor
    extends Interfaces.OnePort(i(start = IC, fixed = UIC));
    parameter SI.Inductance Lmin = Constants.eps;
    parameter SI.Current IC = 0;
    parameter Boolean UIC = false "The run starts from IC";
    RealInput L;
    SI.MagneticFlux Psi = max(L, Lmin)*i;
  equation
    assert(L >= 0, "the inductance is negative");
    v = der(Psi);
  end VariableInductor;

  model SaturatingInductor "Psi/i falls from Lzer, through Lnom at Inom, towards Linf"
    extends Interfaces.OnePort(i(start = 0));
    parameter SI.Current Inom(start = 1);
    parameter SI.Inductance Lnom(start = 1), Lzer(start = 2*Lnom), Linf(start = Lnom/2);
    SI.MagneticFlux Psi = Linf*i + (Lzer - Linf)*Ipar*atan(i/Ipar);
    SI.Inductance Lact = if noEvent(abs(i) > 1e-12*Ipar) then Psi/i else Lzer;
  protected
    function knee "The x at which atan(x)/x has fallen to a share, by bisection on atan(x)"
      input Real share;
      output Real x;
    protected
      Real low = 0, high = pi/2, middle;
    algorithm
      while high - low > 1e-15 loop
        middle := (low + high)/2;
        if middle > share*tan(middle) then
          low := middle;
        else
          high := middle;
        end if;
      end while;
      x := tan(high);
    end knee;

    parameter SI.Current Ipar = Inom/knee((Lnom - Linf)/(Lzer - Linf));
  equation
    assert(Linf < Lnom and Lnom < Lzer, "the inductances must rise from Linf through Lnom to Lzer");
    v = der(Psi);
  end SaturatingInductor;

  model Transformer
    extends Interfaces.TwoPort(i1(start = 0), i2(start = 0));
    parameter SI.Inductance L1(start = 1), L2(start = 1), M(start = 1);
    SI.Voltage dv = v1 - v2;
  equation
    {v1, v2} = [L1, M; M, L2]*der({i1, i2});
  end Transformer;

  model M_Transformer "N coupled coils"
    parameter Integer N = 3;
    parameter SI.Inductance L[div(N*(N + 1), 2)] = {1, 0.1, 0.2, 2, 0.3, 3}
      "The upper triangle of the matrix, row by row";
    final parameter SI.Inductance Lm[N, N] = {{
      L[div((min(j, k) - 1)*(2*N - min(j, k)), 2) + max(j, k)] for k in 1:N} for j in 1:N};
    Interfaces.PositivePin p[N];
    Interfaces.NegativePin n[N];
    SI.Voltage v[N] = p.v - n.v;
    SI.Current i[N](each start = 0, each fixed = true) = p.i;
  equation
    n.i = -i;
    v = Lm*der(i);
  end M_Transformer;

  model Gyrator
    extends Interfaces.TwoPort;
    parameter SI.Conductance G1(start = 1), G2(start = 1);
  equation
    {i1, i2} = {G2*v2, -G1*v1};
  end Gyrator;

  model VCV "A voltage controls a voltage"
    extends Interfaces.TwoPort;
    parameter Real gain(start = 1);
  equation
    {i1, v2} = {0, gain*v1};
  end VCV;

  model VCC "A voltage controls a current"
    extends Interfaces.TwoPort;
    parameter SI.Conductance transConductance(start = 1);
  equation
    {i1, i2} = {0, transConductance*v1};
  end VCC;

  model CCV "A current controls a voltage"
    extends Interfaces.TwoPort;
    parameter SI.Resistance transResistance(start = 1);
  equation
    {v1, v2} = {0, transResistance*i1};
  end CCV;

  model CCC "A current controls a current"
    extends Interfaces.TwoPort;
    parameter Real gain(start = 1);
  equation
    {v1, i2} = {0, gain*i1};
  end CCC;

  model RotationalEMF "A lossless motor"
    extends Interfaces.OnePort;
    parameter SI.ElectricalTorqueConstant k(start = 1);
    parameter Boolean useSupport = false;
    Mechanics.Rotational.Interfaces.Flange_b flange;
    Mechanics.Rotational.Interfaces.Support support(tau = tauElectrical) if useSupport;
    SI.Angle phi = flange.phi - (if useSupport then support.phi else 0);
    SI.AngularVelocity w = der(phi);
    SI.Torque tauElectrical = k*i, tau = -tauElectrical;
  equation
    v = k*w;
    flange.tau = tau;
  end RotationalEMF;

  model EMF = RotationalEMF "Its name in 3.2.3";

  model TranslationalEMF "A lossless linear motor"
    extends Interfaces.OnePort;
    parameter SI.ElectricalForceConstant k(start = 1);
    parameter Boolean useSupport = false;
    Mechanics.Translational.Interfaces.Flange_b flange;
    Mechanics.Translational.Interfaces.Support support(f = fElectrical) if useSupport;
    SI.Position s = flange.s - (if useSupport then support.s else 0);
    SI.Velocity vel = der(s);
    SI.Force fElectrical = k*i, f = -fElectrical;
  equation
    v = k*vel;
    flange.f = f;
  end TranslationalEMF;

  partial model Adaptor "A one-port whose voltage p and current f are signals"
    parameter Boolean use_pder = true, use_fder = true "Their derivatives are signals too";
    Interfaces.PositivePin pin_p(i = i);
    Interfaces.NegativePin pin_n(i = -i);
    SI.Voltage v = pin_p.v - pin_n.v;
    SI.Current i;
  end Adaptor;

  model GeneralCurrentToVoltageAdaptor "Index reduction finds the derivative of f by itself"
    extends Adaptor(i = f);
    RealInput f, fder if use_fder;
    Blocks.Interfaces.RealOutput p = v, pder = der(v) if use_pder;
  end GeneralCurrentToVoltageAdaptor;

  model GeneralVoltageToCurrentAdaptor "Index reduction finds the derivative of p by itself"
    extends Adaptor(i = -f);
    RealInput p, pder if use_pder;
    Blocks.Interfaces.RealOutput f, fder = der(f) if use_fder;
  equation
    v = p;
  end GeneralVoltageToCurrentAdaptor;

  model OpAmp "Saturates softly towards the potentials of VMax and VMin"
    extends Ideal.OpAmpWithRails;
    parameter Real Slope(start = 10000);
  equation
    out.v = middle + abs(Slope)*vin/(1 + abs(Slope*vin/swing));
  end OpAmp;

  model OpAmpDetailed "With offsets, four poles and a zero, and limits on slew rate and current"
    parameter SI.Resistance Rdm = 2e6, Rcm = 2e9, Rout = 75;
    parameter SI.Capacitance Cin = 1.4e-12;
    parameter SI.Voltage Vos = 1e-3 "Input offset";
    parameter SI.Voltage vcp = 0, vcm = 0 "How far the output stays from each supply";
    parameter SI.Current Ib = 80e-9, Ios = 20e-9 "Input bias, and its offset";
    parameter SI.Current Imaxso = 25e-3, Imaxsi = 25e-3 "The most that it sources and sinks";
    parameter Real Avd0 = 106, CMRR = 90 "In decibels";
    parameter SI.Frequency fp1 = 5, fp2 = 2e6, fp3 = 20e6, fp4 = 100e6, fz = 5e6;
    parameter SI.VoltageSlope sr_p = 0.5e6, sr_m = 0.5e6;
    parameter SI.Time Ts = 1.2e-6 "Of the slewing stage";
    Interfaces.PositivePin p, outp, p_supply(i = 0);
    Interfaces.NegativePin m, m_supply(i = 0);
    SI.Voltage v_in = p.v - Vos - m.v, v_out = outp.v;
    SI.Current i_out = outp.i;
    SI.Voltage q_fr1, q_fr2, q_fr3 "The input after each fast pole";
    SI.Voltage q_sum = gain*(q_fr3 + (p.v - Vos + m.v)/(2*10^(CMRR/20)));
    SI.Voltage q_fp1 "After the dominant pole";
    SI.Voltage x(start = 0, fixed = true), v_source "Before and after the limit on slewing";
  protected
    parameter Real gain = 10^(Avd0/20);
    SI.Voltage top = p_supply.v - abs(vcp), bottom = m_supply.v + abs(vcm);
    SI.Current across = v_in/Rdm + Cin*der(v_in);
  initial equation
    v_source = q_fp1;
  equation
    p.i = Ib + Ios/2 + (p.v - Vos)/Rcm + across;
    m.i = Ib - Ios/2 + m.v/Rcm - across;
    der(q_fr1)/(2*pi*fp2) = v_in - q_fr1;
    der(q_fr2)/(2*pi*fp3) = q_fr1 - q_fr2 + fp2/fz*(v_in - q_fr1);
    der(q_fr3)/(2*pi*fp4) = q_fr2 - q_fr3;
    der(q_fp1)/(2*pi*fp1) = -q_fp1 + noEvent(
      if q_fp1 >= top then min(q_sum, top)
      elseif q_fp1 <= bottom then max(q_sum, bottom) else q_sum);
    Ts*der(x) = q_fp1 - v_source;
    der(v_source) = min(max((q_fp1 - v_source)/Ts, -abs(sr_m)), abs(sr_p));
    i_out = min(max((v_out - v_source)/Rout, -abs(Imaxso)), abs(Imaxsi));
  end OpAmpDetailed;
end Basic;
