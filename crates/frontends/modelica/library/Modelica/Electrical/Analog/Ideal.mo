within Modelica.Electrical.Analog;
package Ideal
  import Modelica.Blocks.Interfaces.BooleanInput;
  import Modelica.Blocks.Types.LimiterHomotopy;

  model Short
    extends Interfaces.OnePort(v = 0);
  end Short;

  model Idle
    extends Interfaces.OnePort(i = 0);
  end Idle;

  model IdealDiode
    extends Interfaces.IdealSemiconductor(off = s < 0);
  end IdealDiode;

  model IdealThyristor "Conducts from a firing until its current reverses"
    extends Interfaces.IdealSemiconductor(off = s < 0 or (pre(off) and not fire));
    BooleanInput fire;
  end IdealThyristor;

  model IdealGTOThyristor "Conducts forwards while it is fired"
    extends Interfaces.IdealSemiconductor(off = s < 0 or not fire);
    BooleanInput fire;
  end IdealGTOThyristor;

  model IdealTriac "Two opposed thyristors with a snubber"
    parameter SI.Resistance Ron = 1e-5, Rdis = 100;
    parameter SI.Conductance Goff = 1e-5;
    parameter SI.Voltage Vknee = 0.8;
    parameter SI.Capacitance Cdis = 0.005;
    Interfaces.PositivePin p;
    Interfaces.NegativePin n;
    BooleanInput fire1;
    model Valve = IdealThyristor(Ron = Ron, Goff = Goff, Vknee = Vknee, fire = fire1);
    Valve idealThyristor "From n to p";
    Valve idealThyristor1 "From p to n";
    Basic.Resistor resistor(R = Rdis);
    Basic.Capacitor capacitor(C = Cdis);
  equation
    connect(p, idealThyristor.n);
    connect(p, idealThyristor1.p);
    connect(p, capacitor.n);
    connect(n, idealThyristor.p);
    connect(n, idealThyristor1.n);
    connect(n, resistor.p);
    connect(resistor.n, capacitor.p);
  end IdealTriac;

  partial model LevelControl "A pin that draws no current, and the potential that matters on it"
    parameter SI.Voltage level = 0.5;
    Interfaces.Pin control(i = 0);
  end LevelControl;

  model IdealOpeningSwitch
    extends Interfaces.IdealSwitch(off = control);
    BooleanInput control;
  end IdealOpeningSwitch;

  model IdealClosingSwitch
    extends Interfaces.IdealSwitch(off = not control);
    BooleanInput control;
  end IdealClosingSwitch;

  model ControlledIdealOpeningSwitch
    extends Interfaces.IdealSwitch(off = control.v > level);
    extends LevelControl;
  end ControlledIdealOpeningSwitch;

  model ControlledIdealClosingSwitch
    extends Interfaces.IdealSwitch(off = control.v < level);
    extends LevelControl;
  end ControlledIdealClosingSwitch;

  model OpenerWithArc
    extends Interfaces.IdealSwitchWithArc(off = control);
    BooleanInput control;
  end OpenerWithArc;

  model CloserWithArc
    extends Interfaces.IdealSwitchWithArc(off = not control);
    BooleanInput control;
  end CloserWithArc;

  model ControlledOpenerWithArc
    extends Interfaces.IdealSwitchWithArc(off = control.v > level);
    extends LevelControl;
  end ControlledOpenerWithArc;

  model ControlledCloserWithArc
    extends Interfaces.IdealSwitchWithArc(off = control.v < level);
    extends LevelControl;
  end ControlledCloserWithArc;

  partial model Contacts "Of these, the even ones are closed while it is thrown, and else the odd"
    extends Interfaces.TwoValued;
  protected
    parameter Integer count;
    Boolean thrown;
    SI.Voltage across[count];
    SI.Current through[count];
    Real s[count] "The voltage across an open contact, or the current through a closed one";
  equation
    for k in 1:count loop
      across[k] = (if thrown == (mod(k, 2) == 0) then Ron else 1)*s[k];
      through[k] = (if thrown == (mod(k, 2) == 0) then 1 else Goff)*s[k];
    end for;
    LossPower = across*through;
  end Contacts;

  partial model TwoWay "Joins p to n1, or to n2 while it is thrown"
    extends Contacts(count = 2, across = {p.v - n1.v, p.v - n2.v});
    Interfaces.PositivePin p(i = sum(through));
    Interfaces.NegativePin n1(i = -through[1]), n2(i = -through[2]);
  end TwoWay;

  model IdealTwoWaySwitch
    extends TwoWay(thrown = control);
    BooleanInput control;
  end IdealTwoWaySwitch;

  model ControlledIdealTwoWaySwitch
    extends TwoWay(thrown = control.v > level);
    extends LevelControl;
  end ControlledIdealTwoWaySwitch;

  model IdealCommutingSwitch = IdealTwoWaySwitch "Its name in 3.2.3";
  model ControlledIdealCommutingSwitch = ControlledIdealTwoWaySwitch "Its name in 3.2.3";

  partial model Crossover "Joins p1 to n1 and p2 to n2, or crosses them while it is thrown"
    extends Contacts(count = 4, across = {p1.v - n1.v, p1.v - n2.v, p2.v - n2.v, p2.v - n1.v});
    Interfaces.PositivePin p1(i = through[1] + through[2]), p2(i = through[3] + through[4]);
    Interfaces.NegativePin n1(i = -through[1] - through[4]), n2(i = -through[2] - through[3]);
  end Crossover;

  model IdealIntermediateSwitch
    extends Crossover(thrown = control);
    BooleanInput control;
  end IdealIntermediateSwitch;

  model ControlledIdealIntermediateSwitch
    extends Crossover(thrown = control.v > level);
    extends LevelControl;
  end ControlledIdealIntermediateSwitch;

  model IdealTransformer
    extends Interfaces.TwoPort;
    parameter Real n(start = 1) "Primary turns for each secondary turn";
    parameter Boolean considerMagnetization = false;
    parameter SI.Inductance Lm1(start = 1);
  protected
    SI.Current im1 = i1 + i2/n if considerMagnetization;
  equation
    v1 = n*v2;
    if considerMagnetization then
      v1 = Lm1*der(im1);
    else
      i2 = -n*i1;
    end if;
  end IdealTransformer;

  model IdealGyrator "In 3.2.3 only"
    extends Basic.Gyrator(final G1 = G, final G2 = G);
    parameter SI.Conductance G(start = 1);
  end IdealGyrator;

  model IdealOpAmp "The second port does whatever keeps the first at rest"
    extends Interfaces.TwoPort(v1 = 0, i1 = 0);
  end IdealOpAmp;

  partial model OpAmpPins
    Interfaces.PositivePin in_p(i = 0), out;
    Interfaces.NegativePin in_n(i = 0);
  end OpAmpPins;

  model IdealOpAmp3Pin
    extends OpAmpPins;
  equation
    in_p.v = in_n.v;
  end IdealOpAmp3Pin;

  partial model OpAmpWithRails
    extends OpAmpPins;
    Interfaces.PositivePin VMax(i = 0);
    Interfaces.NegativePin VMin(i = 0);
    SI.Voltage vin = in_p.v - in_n.v;
  protected
    SI.Voltage middle = (VMax.v + VMin.v)/2, swing = (VMax.v - VMin.v)/2;
  end OpAmpWithRails;

  model IdealOpAmpLimited "Of infinite gain between the rails"
    extends OpAmpWithRails;
  protected
    Real s(start = 0) "Runs along the characteristic, whose upright part is from -1 to 1";
    Real clipped = if s > 1 then 1 elseif s < -1 then -1 else s;
  equation
    vin = s - clipped;
    out.v = middle + swing*clipped;
  end IdealOpAmpLimited;

  model IdealizedOpAmpLimited "Of finite gain between the rails"
    extends OpAmpPins;
    parameter Real V0 = 15000;
    parameter Boolean useSupply = false "The rails are the pins s_p and s_n";
    parameter SI.Voltage Vps = 15, Vns = -15;
    parameter Boolean strict = true "Reaching a rail is no event";
    parameter LimiterHomotopy homotopyType = LimiterHomotopy.NoHomotopy;
    Interfaces.PositivePin s_p(i = i_s) if useSupply;
    Interfaces.NegativePin s_n(i = -i_s) if useSupply;
    SI.Voltage vps = if useSupply then s_p.v else Vps;
    SI.Voltage vns = if useSupply then s_n.v else Vns;
    SI.Voltage v_in = in_p.v - in_n.v, v_out = out.v;
    SI.Power p_in = 0, p_out = out.v*out.i, p_s = -p_out;
    SI.Current i_s = p_s/(vps - vns);
  protected
    SI.Voltage free = V0*v_in;
    SI.Voltage clipped =
      if strict then noEvent(if free > vps then vps elseif free < vns then vns else free)
      elseif free > vps then vps elseif free < vns then vns else free;
  equation
    v_out = if homotopyType == LimiterHomotopy.NoHomotopy then clipped else homotopy(clipped,
      if homotopyType == LimiterHomotopy.UpperLimit then vps
      elseif homotopyType == LimiterHomotopy.LowerLimit then vns else free);
  end IdealizedOpAmpLimited;

  model IdealizedOpAmpLimted = IdealizedOpAmpLimited(homotopyType = LimiterHomotopy.Linear)
    "Its name in 3.2.3";
end Ideal;
