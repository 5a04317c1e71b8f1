within Modelica.Blocks;
package Nonlinear
  partial block Clipping
    extends Interfaces.SISO;
    parameter Boolean strict = false "Reaching a limit is no event";
    parameter Boolean limitsAtInit = true "In 3.2.3 only, and without effect";
  protected
    Real lowest, highest;
  equation
    assert(lowest <= highest, "the lower limit lies above the upper");
    y = if strict then noEvent(if u < lowest then lowest elseif u > highest then highest else u)
        elseif u < lowest then lowest elseif u > highest then highest else u;
  end Clipping;

  block Limiter
    extends Clipping(lowest = uMin, highest = uMax);
    parameter Real uMax(start = 1);
    parameter Real uMin = -uMax;
    parameter Types.LimiterHomotopy homotopyType = Types.LimiterHomotopy.Linear;
  end Limiter;

  block VariableLimiter
    extends Clipping(lowest = limit2, highest = limit1);
    Interfaces.RealInput limit1, limit2;
    parameter Types.VariableLimiterHomotopy homotopyType = Types.VariableLimiterHomotopy.Linear;
    parameter Real ySimplified = 0;
  end VariableLimiter;

  block DeadZone
    extends Interfaces.SISO;
    parameter Real uMax(start = 1);
    parameter Real uMin = -uMax;
    parameter Boolean deadZoneAtInit = true "In 3.2.3 only, and without effect";
  equation
    y = u - (if u < uMin then uMin elseif u > uMax then uMax else u);
  end DeadZone;

  block SlewRateLimiter
    extends Interfaces.SISO(y(start = y_start));
    parameter Real Rising = 1, Falling = -Rising;
    parameter SI.Time Td = 0.001;
    parameter Types.Init initType = Types.Init.SteadyState;
    parameter Real y_start = 0;
    parameter Boolean strict = false;
  protected
    Limiter rate(uMax = Rising, uMin = Falling, strict = strict);
  initial equation
    if initType <> Types.Init.NoInit then
      y = if initType == Types.Init.SteadyState then u else y_start;
    end if;
  equation
    rate.u = (u - y)/Td;
    der(y) = rate.y;
  end SlewRateLimiter;

  block FixedDelay
    extends Interfaces.SISO(y = delay(u, delayTime));
    parameter SI.Time delayTime(start = 1);
  end FixedDelay;
end Nonlinear;
