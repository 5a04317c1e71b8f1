within Modelica.Electrical.Analog;
package Sources
  import Modelica.Blocks.Interfaces.RealInput;
  import Signals = Modelica.Blocks.Sources;

  model ConstantVoltage
    extends Interfaces.OnePort;
    parameter SI.Voltage V(start = 1);
  equation
    v = V;
  end ConstantVoltage;

  model SignalVoltage
    Interfaces.PositivePin p;
    Interfaces.NegativePin n;
    RealInput v;
    SI.Current i = p.i;
  equation
    v = p.v - n.v;
    n.i = -p.i;
  end SignalVoltage;

  partial model ShapedVoltage "It follows the output of the block that is extended beside it"
    extends Interfaces.OnePort;
    parameter SI.Voltage V(start = 1);
  end ShapedVoltage;

  model StepVoltage
    extends ShapedVoltage(v = y);
    extends Signals.Step(final height = V);
  end StepVoltage;

  model RampVoltage
    extends ShapedVoltage(v = y);
    extends Signals.Ramp(final height = V);
  end RampVoltage;

  model SineVoltage
    extends ShapedVoltage(v = y);
    extends Signals.Sine(final amplitude = V);
  end SineVoltage;

  model CosineVoltage
    extends ShapedVoltage(v = y);
    extends Signals.Cosine(final amplitude = V);
  end CosineVoltage;

  model ExpSineVoltage
    extends ShapedVoltage(v = y);
    extends Signals.ExpSine(final amplitude = V);
  end ExpSineVoltage;

  model PulseVoltage
    extends ShapedVoltage(v = y);
    extends Signals.Pulse(final amplitude = V);
  end PulseVoltage;

  model SawToothVoltage
    extends ShapedVoltage(v = y);
    extends Signals.SawTooth(final amplitude = V);
  end SawToothVoltage;

  model TrapezoidVoltage
    extends ShapedVoltage(v = y);
    extends Signals.Trapezoid(final amplitude = V);
  end TrapezoidVoltage;

  model ExponentialsVoltage
    extends Interfaces.OnePort(v = y);
    extends Signals.Exponentials(final outMax = vMax);
    parameter SI.Voltage vMax(start = 1);
  end ExponentialsVoltage;

  model TableVoltage
    extends Interfaces.OnePort(v = y);
    extends Signals.TimeTable(table = [0, 0; 1, 1; 2, 4]);
  end TableVoltage;

  model SineVoltageVariableFrequencyAndAmplitude
    extends Interfaces.OnePort;
    extends Signals.Sweeping;
    RealInput V if not useConstantAmplitude;
  equation
    connect(V, presentAmplitude);
    v = offset + presentAmplitude*sin(phi);
  end SineVoltageVariableFrequencyAndAmplitude;

  model CosineVoltageVariableFrequencyAndAmplitude
    extends Interfaces.OnePort;
    extends Signals.Sweeping;
    RealInput V if not useConstantAmplitude;
  equation
    connect(V, presentAmplitude);
    v = offset + presentAmplitude*cos(phi);
  end CosineVoltageVariableFrequencyAndAmplitude;

  model ConstantCurrent
    extends Interfaces.OnePort;
    parameter SI.Current I(start = 1);
  equation
    i = I;
  end ConstantCurrent;

  model SignalCurrent
    Interfaces.PositivePin p;
    Interfaces.NegativePin n;
    RealInput i;
    SI.Voltage v = p.v - n.v;
  equation
    i = p.i;
    n.i = -p.i;
  end SignalCurrent;

  partial model ShapedCurrent "It follows the output of the block that is extended beside it"
    extends Interfaces.OnePort;
    parameter SI.Current I(start = 1);
  end ShapedCurrent;

  model StepCurrent
    extends ShapedCurrent(i = y);
    extends Signals.Step(final height = I);
  end StepCurrent;

  model RampCurrent
    extends ShapedCurrent(i = y);
    extends Signals.Ramp(final height = I);
  end RampCurrent;

  model SineCurrent
    extends ShapedCurrent(i = y);
    extends Signals.Sine(final amplitude = I);
  end SineCurrent;

  model CosineCurrent
    extends ShapedCurrent(i = y);
    extends Signals.Cosine(final amplitude = I);
  end CosineCurrent;

  model ExpSineCurrent
    extends ShapedCurrent(i = y);
    extends Signals.ExpSine(final amplitude = I);
  end ExpSineCurrent;

  model PulseCurrent
    extends ShapedCurrent(i = y);
    extends Signals.Pulse(final amplitude = I);
  end PulseCurrent;

  model SawToothCurrent
    extends ShapedCurrent(i = y);
    extends Signals.SawTooth(final amplitude = I);
  end SawToothCurrent;

  model TrapezoidCurrent
    extends ShapedCurrent(i = y);
    extends Signals.Trapezoid(final amplitude = I);
  end TrapezoidCurrent;

  model ExponentialsCurrent
    extends Interfaces.OnePort(i = y);
    extends Signals.Exponentials(final outMax = iMax);
    parameter SI.Current iMax(start = 1);
  end ExponentialsCurrent;

  model TableCurrent
    extends Interfaces.OnePort(i = y);
    extends Signals.TimeTable(table = [0, 0; 1, 1; 2, 4]);
  end TableCurrent;

  model SineCurrentVariableFrequencyAndAmplitude
    extends Interfaces.OnePort;
    extends Signals.Sweeping;
    RealInput I if not useConstantAmplitude;
  equation
    connect(I, presentAmplitude);
    i = offset + presentAmplitude*sin(phi);
  end SineCurrentVariableFrequencyAndAmplitude;

  model CosineCurrentVariableFrequencyAndAmplitude
    extends Interfaces.OnePort;
    extends Signals.Sweeping;
    RealInput I if not useConstantAmplitude;
  equation
    connect(I, presentAmplitude);
    i = offset + presentAmplitude*cos(phi);
  end CosineCurrentVariableFrequencyAndAmplitude;

  model SupplyVoltage "Two rails around a common pin"
    parameter SI.Voltage Vps = 15, Vns = -15;
    Interfaces.PositivePin pin_p;
    Interfaces.NegativePin pin_n, ground;
    ConstantVoltage positiveSupply(V = Vps), negativeSupply(V = -Vns);
  equation
    connect(positiveSupply.p, pin_p);
    connect(positiveSupply.n, ground);
    connect(negativeSupply.p, ground);
    connect(negativeSupply.n, pin_n);
  end SupplyVoltage;
end Sources;
