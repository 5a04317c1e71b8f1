within Modelica.Blocks;
package Discrete
  block Sampler
    extends Interfaces.DiscreteSISO;
  equation
    when {initial(), sample(startTime, samplePeriod)} then
      y = u;
    end when;
  end Sampler;

  block ZeroOrderHold "A sampler whose output follows one event later, so that it breaks a loop"
    extends Interfaces.DiscreteSISO(y = pre(ySample));
    discrete Real ySample(start = 0, fixed = true);
  equation
    when {initial(), sample(startTime, samplePeriod)} then
      ySample = u;
    end when;
  end ZeroOrderHold;

  block UnitDelay
    parameter Real y_start = 0;
    extends Interfaces.DiscreteSISO(y(start = y_start, fixed = true));
  equation
    when sample(startTime, samplePeriod) then
      y = pre(u);
    end when;
  end UnitDelay;

  block TriggeredSampler
    parameter Real y_start = 0;
    extends Interfaces.SISO(y(start = y_start, fixed = true));
    Interfaces.BooleanInput trigger;
  equation
    when trigger then
      y = u;
    end when;
  end TriggeredSampler;
end Discrete;
