within Modelica.Electrical.Analog;
package Interfaces
  connector Pin
    SI.ElectricPotential v;
    flow SI.Current i "Into the component";
  end Pin;

  connector PositivePin = Pin;
  connector NegativePin = Pin;

  partial model TwoPin
    PositivePin p;
    NegativePin n;
    SI.Voltage v;
  equation
    v = p.v - n.v;
  end TwoPin;

  partial model OnePort "One current runs through it, from p to n"
    extends TwoPin;
    SI.Current i;
  equation
    p.i = i;
    n.i = -i;
  end OnePort;

  partial model FourPin
    PositivePin p1, p2;
    NegativePin n1, n2;
    SI.Voltage v1, v2;
    SI.Current i1, i2;
  equation
    {v1, v2} = {p1.v - n1.v, p2.v - n2.v};
    {p1.i, p2.i} = {i1, i2};
  end FourPin;

  partial model TwoPort
    extends FourPin;
  equation
    {n1.i, n2.i} = -{i1, i2};
  end TwoPort;

  partial model ConditionalHeatPort "The losses leave through a port, or the temperature is fixed"
    parameter Boolean useHeatPort = false;
    parameter SI.Temperature T = 293.15 "Where there is no port";
    Thermal.HeatTransfer.Interfaces.HeatPort_a heatPort if useHeatPort;
    SI.Power LossPower;
    SI.Temperature T_heatPort;
  equation
    T_heatPort = if useHeatPort then heatPort.T else T;
    if useHeatPort then
      heatPort.Q_flow = -LossPower;
    end if;
  end ConditionalHeatPort;

  partial model AbsoluteSensor
    PositivePin p;
    Blocks.Interfaces.RealOutput y;
  end AbsoluteSensor;

  partial model RelativeSensor
    extends AbsoluteSensor;
    NegativePin n;
  end RelativeSensor;

  partial model SignalSource "A one-port that holds the block of its waveform"
    extends OnePort;
    parameter Real offset = 0;
    parameter SI.Time startTime = 0;
    replaceable Blocks.Interfaces.SignalSource signalSource(offset = offset, startTime = startTime);
  end SignalSource;

  partial model VoltageSource
    extends SignalSource;
  equation
    v = signalSource.y;
  end VoltageSource;

  partial model CurrentSource
    extends SignalSource;
  equation
    i = signalSource.y;
  end CurrentSource;

  partial model TwoValued "A small resistance or a small conductance, either of which may be zero"
    extends ConditionalHeatPort;
    parameter SI.Resistance Ron = 1e-5;
    parameter SI.Conductance Goff = 1e-5;
  protected
    constant SI.Voltage unitVoltage = 1;
    constant SI.Current unitCurrent = 1;
  end TwoValued;

  partial model IdealSemiconductor
    extends OnePort;
    extends TwoValued;
    parameter SI.Voltage Vknee = 0;
    Boolean off(start = true);
  protected
    Real s(start = 0) "Past the knee: the voltage while off, and the current while on";
  equation
    v = Vknee + (if off then 1 else Ron)*s;
    i = Goff*Vknee + (if off then Goff else 1)*s;
    LossPower = v*i;
  end IdealSemiconductor;

  partial model IdealSwitch = IdealSemiconductor(final Vknee = 0, off(start = false));

  partial model IdealSwitchWithArc "Opening strikes an arc, which burns until the current is gone"
    extends OnePort;
    extends TwoValued;
    parameter SI.Voltage V0(start = 30), Vmax(start = 60);
    parameter SI.VoltageSlope dVdt(start = 10e3);
    Boolean off(start = true);
  protected
    Boolean quenched(start = true, fixed = true);
    discrete SI.Time struck(start = 0, fixed = true);
  equation
    when off then
      struck = time;
    end when;
    quenched = off and (pre(quenched) or abs(i) <= Goff*abs(v));
    if quenched then
      i = Goff*v;
    elseif off then
      v = sign(i)*min(V0 + dVdt*(time - struck), Vmax);
    else
      v = Ron*i;
    end if;
    LossPower = v*i;
  end IdealSwitchWithArc;
end Interfaces;
