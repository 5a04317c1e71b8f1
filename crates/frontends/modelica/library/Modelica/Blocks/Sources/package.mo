within Modelica.Blocks;
package Sources "Every corner and jump of these signals is a time event"
  import Modelica.Constants.pi;

  block RealExpression
    Interfaces.RealOutput y = 0;
  end RealExpression;

  block IntegerExpression
    Interfaces.IntegerOutput y = 0;
  end IntegerExpression;

  block BooleanExpression
    Interfaces.BooleanOutput y = false;
  end BooleanExpression;

  block Constant
    parameter Real k(start = 1);
    Interfaces.RealOutput y = k;
  end Constant;

  block IntegerConstant
    parameter Integer k(start = 1);
    Interfaces.IntegerOutput y = k;
  end IntegerConstant;

  block BooleanConstant
    parameter Boolean k = true;
    Interfaces.BooleanOutput y = k;
  end BooleanConstant;

  block ContinuousClock
    extends Interfaces.SignalSource;
  equation
    y = if time >= startTime then offset + (time - startTime) else offset;
  end ContinuousClock;

  block Clock = ContinuousClock "Its name in 3.2.3";

  block Step
    extends Interfaces.SignalSource;
    parameter Real height = 1;
  equation
    y = if time >= startTime then offset + height else offset;
  end Step;

  block IntegerStep
    parameter Integer height = 1, offset = 0;
    parameter SI.Time startTime = 0;
    Interfaces.IntegerOutput y = if time >= startTime then offset + height else offset;
  end IntegerStep;

  block BooleanStep
    parameter SI.Time startTime = 0;
    parameter Boolean startValue = false;
    Interfaces.BooleanOutput y = startValue <> (time >= startTime);
  end BooleanStep;

  block Ramp
    extends Interfaces.SignalSource;
    parameter Real height = 1;
    parameter SI.Time duration(start = 2);
  equation
    y = if time >= startTime + duration then offset + height
        elseif time >= startTime then offset + height/duration*(time - startTime)
        else offset;
  end Ramp;

  block ExpSine
    extends Interfaces.SignalSource;
    parameter Real amplitude = 1;
    parameter SI.Frequency f(start = 2);
    parameter SI.Frequency freqHz = f "The name of f in 3.2.3";
    parameter SI.Angle phase = 0;
    parameter SI.Damping damping(start = 1);
  protected
    constant SI.Angle lead = 0;
  equation
    y = if time >= startTime then
          offset + amplitude*exp(-damping*(time - startTime))
            *sin(2*pi*freqHz*(time - startTime) + (phase + lead))
        else offset;
  end ExpSine;

  block Sine = ExpSine(f(start = 1), final damping = 0);
  block Cosine = Sine(lead = pi/2);

  partial block Sweeping "An angle that turns at a constant or a given frequency"
    parameter Boolean useConstantAmplitude = false, useConstantFrequency = false;
    parameter Real constantAmplitude = 1;
    parameter SI.Frequency constantFrequency = 1;
    parameter Real offset = 0;
    Interfaces.RealInput f if not useConstantFrequency;
    SI.Angle phi(start = 0);
  protected
    Interfaces.RealInput presentAmplitude, presentFrequency;
  equation
    connect(f, presentFrequency);
    der(phi) = 2*pi*presentFrequency;
    if useConstantAmplitude then
      presentAmplitude = constantAmplitude;
    end if;
    if useConstantFrequency then
      presentFrequency = constantFrequency;
    end if;
  end Sweeping;

  block SineVariableFrequencyAndAmplitude
    extends Sweeping;
    Interfaces.RealInput amplitude if not useConstantAmplitude;
    Interfaces.RealOutput y = offset + presentAmplitude*sin(phi);
  equation
    connect(amplitude, presentAmplitude);
  end SineVariableFrequencyAndAmplitude;

  block CosineVariableFrequencyAndAmplitude
    extends Sweeping;
    Interfaces.RealInput amplitude if not useConstantAmplitude;
    Interfaces.RealOutput y = offset + presentAmplitude*cos(phi);
  equation
    connect(amplitude, presentAmplitude);
  end CosineVariableFrequencyAndAmplitude;

  block Exponentials "Rises towards outMax, then decays"
    extends Interfaces.SignalSource;
    parameter Real outMax = 1;
    parameter SI.Time riseTime(start = 0.5);
    parameter SI.Time riseTimeConst = 0.1, fallTimeConst = riseTimeConst;
  protected
    parameter SI.Time turn = startTime + riseTime;
    parameter Real peak = outMax - outMax*exp(-riseTime/riseTimeConst);
  equation
    y = if time >= turn then offset + peak*exp((turn - time)/fallTimeConst)
        elseif time >= startTime then offset + outMax - outMax*exp((startTime - time)/riseTimeConst)
        else offset;
  end Exponentials;

  partial block Periodic
    parameter SI.Time period(start = 1);
    parameter Integer nperiod = -1 "How many periods there are; without end if negative";
    parameter SI.Time startTime = 0;
  protected
    parameter SI.Time firstBegin = if startTime > 0 then startTime else -mod(-startTime, period)
      "Of the period in which the run starts, or else of the first";
    parameter SI.Time lastBegin = startTime + (nperiod - 0.5)*period
      "Half a period late, to be safe from rounding";
  equation
    assert(period > 0, "the period must be positive");
  end Periodic;

  partial block PulseTrain
    extends Periodic;
    parameter Real width = 50 "In percent of the period";
  protected
    parameter SI.Time duration = period*(width/100);
    Boolean high(fixed = true, start =
      startTime <= 0 and firstBegin + duration > 0 and (nperiod < 0 or firstBegin < lastBegin));
  equation
    when sample(startTime, period) then
      high = width > 0 and (nperiod < 0 or time < lastBegin);
    elsewhen sample(startTime + duration, period) then
      high = width >= 100 and pre(high);
    end when;
  end PulseTrain;

  block Pulse
    extends PulseTrain;
    parameter Real amplitude = 1, offset = 0;
    Interfaces.RealOutput y = if high then offset + amplitude else offset;
  end Pulse;

  block BooleanPulse
    extends PulseTrain;
    Interfaces.BooleanOutput y = high;
  end BooleanPulse;

  block SampleTrigger
    parameter SI.Time period(start = 0.01);
    parameter SI.Time startTime = 0;
    Interfaces.BooleanOutput y = sample(startTime, period);
  end SampleTrigger;

  partial block Waveform "A shape that starts again in each period"
    extends Periodic;
    extends Interfaces.SO;
    parameter Real amplitude = 1, offset = 0;
  protected
    discrete SI.Time begin(start = firstBegin, fixed = true);
    Boolean active = time >= startTime and (nperiod < 0 or begin < lastBegin);
  equation
    when sample(startTime, period) then
      begin = time;
    end when;
  end Waveform;

  block SawTooth
    extends Waveform;
  equation
    y = if active then offset + amplitude/period*(time - begin) else offset;
  end SawTooth;

  block Trapezoid
    extends Waveform;
    parameter SI.Time rising = 0, width = 0.5, falling = 0;
  protected
    parameter SI.Time descent = rising + width, rest = descent + falling;
  equation
    y = if not active or time >= begin + rest then offset
        elseif time >= begin + descent and falling > 0 then
          offset + amplitude*((begin + rest - time)/falling)
        elseif rising <= 0 or time >= begin + rising then offset + amplitude
        else offset + amplitude*((time - begin)/rising);
  end Trapezoid;

  block TimeTable "Straight lines through the rows, the last of which goes on"
    extends Interfaces.SignalSource;
    parameter Real table[:, 2] = fill(0.0, 0, 2);
    parameter SI.Time timeScale = 1, shiftTime = startTime;
  protected
    CombiTimeTable lines(
      table = table, offset = {offset}, startTime = startTime, timeScale = timeScale,
      shiftTime = shiftTime);
  equation
    connect(lines.y[1], y);
  end TimeTable;

  block BooleanTable "Changes at each of the times"
    extends Interfaces.partialBooleanSO;
    parameter SI.Time table[:] = {0, 1};
    parameter Boolean startValue = false;
    parameter Types.Extrapolation extrapolation = Types.Extrapolation.HoldLastPoint;
    parameter SI.Time startTime = -Constants.inf, shiftTime = 0;
  protected
    parameter Integer n = size(table, 1);
    parameter SI.Time times[:] = if n == 0 then {0} else cat(1, table[1:1], table);
    CombiTimeTable steps(
      table = [times, {mod(k + (if startValue then 1 else 0), 2) for k in 0:n}],
      smoothness = Types.Smoothness.ConstantSegments, extrapolation = extrapolation,
      startTime = startTime, shiftTime = shiftTime);
  equation
    y = steps.y[1] > 0.5;
  end BooleanTable;

  block IntegerTable "Holds the value of each row until the next"
    extends Interfaces.IntegerSO;
    parameter Real table[:, 2] = fill(0, 0, 2);
    parameter Types.Extrapolation extrapolation = Types.Extrapolation.HoldLastPoint;
    parameter SI.Time startTime = -Constants.inf, shiftTime = 0;
  protected
    CombiTimeTable steps(
      table = table, smoothness = Types.Smoothness.ConstantSegments, extrapolation = extrapolation,
      startTime = startTime, shiftTime = shiftTime);
  equation
    y = integer(steps.y[1] + 0.5);
  end IntegerTable;
end Sources;
