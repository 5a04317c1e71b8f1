within Modelica.Blocks;
package Math
  block Gain
    extends Interfaces.SISO;
    parameter Real k(start = 1);
  equation
    y = k*u;
  end Gain;

  block Add
    extends Interfaces.SI2SO;
    parameter Real k1 = 1, k2 = 1;
  equation
    y = k1*u1 + k2*u2;
  end Add;

  block Add3
    extends Interfaces.SO;
    parameter Real k1 = 1, k2 = 1, k3 = 1;
    Interfaces.RealInput u1, u2, u3;
  equation
    y = k1*u1 + k2*u2 + k3*u3;
  end Add3;

  block Feedback
    extends Interfaces.SI2SO;
  equation
    y = u1 - u2;
  end Feedback;

  block Sum
    extends Interfaces.MISO;
    parameter Real k[nin] = ones(nin);
  equation
    y = k*u;
  end Sum;

  block MultiSum
    extends Interfaces.PartialRealMISO;
    parameter Real k[nu] = ones(nu);
  equation
    y = k*u;
  end MultiSum;

  block Product
    extends Interfaces.SI2SO;
  equation
    y = u1*u2;
  end Product;

  block MultiProduct
    extends Interfaces.PartialRealMISO;
  equation
    y = if nu == 0 then 0 else product(u);
  end MultiProduct;

  block Division
    extends Interfaces.SI2SO;
  equation
    y = u1/u2;
  end Division;

  block MatrixGain
    extends Interfaces.MIMO(final nin = size(K, 2), final nout = size(K, 1));
    parameter Real K[:, :] = identity(2);
  equation
    y = K*u;
  end MatrixGain;

  block Max
    extends Interfaces.SI2SO;
  equation
    y = max(u1, u2);
  end Max;

  block Min
    extends Interfaces.SI2SO;
  equation
    y = min(u1, u2);
  end Min;

  block Atan2
    extends Interfaces.SI2SO;
  equation
    y = atan2(u1, u2);
  end Atan2;

  block Abs
    extends Interfaces.SISO;
    parameter Boolean generateEvent = false;
  equation
    y = if not generateEvent then abs(u) elseif u < 0 then -u else u;
  end Abs;

  block Power
    extends Interfaces.SISO;
    parameter Real base = Constants.e;
    parameter Boolean useExp = true "Has no effect";
  equation
    y = base^u;
  end Power;

  block Log
    extends Interfaces.SISO;
    parameter Real base = Constants.e;
  equation
    y = log(u)/log(base);
  end Log;

  block Sign extends Interfaces.SISO(y = sign(u)); end Sign;
  block Sqrt extends Interfaces.SISO(y = sqrt(u)); end Sqrt;
  block Sin extends Interfaces.SISO(y = sin(u)); end Sin;
  block Cos extends Interfaces.SISO(y = cos(u)); end Cos;
  block Tan extends Interfaces.SISO(y = tan(u)); end Tan;
  block Asin extends Interfaces.SISO(y = asin(u)); end Asin;
  block Acos extends Interfaces.SISO(y = acos(u)); end Acos;
  block Atan extends Interfaces.SISO(y = atan(u)); end Atan;
  block Sinh extends Interfaces.SISO(y = sinh(u)); end Sinh;
  block Cosh extends Interfaces.SISO(y = cosh(u)); end Cosh;
  block Tanh extends Interfaces.SISO(y = tanh(u)); end Tanh;
  block Exp extends Interfaces.SISO(y = exp(u)); end Exp;
  block Log10 extends Interfaces.SISO(y = log10(u)); end Log10;

  block BooleanToReal
    extends Interfaces.SO;
    parameter Real realTrue = 1, realFalse = 0;
    Interfaces.BooleanInput u;
  equation
    y = if u then realTrue else realFalse;
  end BooleanToReal;

  block BooleanToInteger
    extends Interfaces.IntegerSO;
    parameter Integer integerTrue = 1, integerFalse = 0;
    Interfaces.BooleanInput u;
  equation
    y = if u then integerTrue else integerFalse;
  end BooleanToInteger;

  block RealToBoolean
    extends Interfaces.partialBooleanThresholdComparison(threshold = 0.5);
  equation
    y = u >= threshold;
  end RealToBoolean;

  block RealToInteger
    extends Interfaces.IntegerSO;
    Interfaces.RealInput u;
  equation
    y = if u > 0 then integer(u + 0.5) else -integer(0.5 - u);
  end RealToInteger;

  block IntegerToReal
    extends Interfaces.SO;
    Interfaces.IntegerInput u;
  equation
    y = u;
  end IntegerToReal;

  block IntegerToBoolean
    extends Interfaces.partialBooleanSO;
    parameter Integer threshold = 1;
    Interfaces.IntegerInput u;
  equation
    y = u >= threshold;
  end IntegerToBoolean;

  block Mean "The mean over the last whole period"
    extends Interfaces.SISO;
    parameter SI.Frequency f(start = 50);
    parameter Real x0 = 0;
    parameter Boolean yGreaterOrEqualZero = false;
  protected
    Real x(start = x0, fixed = true) "The integral since the period began";
    discrete Real held(start = 0, fixed = true);
  equation
    der(x) = u;
    y = if yGreaterOrEqualZero then max(held, 0) else held;
    when sample(1/f, 1/f) then
      held = pre(x)*f;
      reinit(x, 0);
    end when;
  end Mean;

  partial block OverPeriod
    extends Interfaces.SISO;
    parameter SI.Frequency f(start = 50);
    parameter Real x0 = 0;
    Mean mean(f = f, x0 = x0, yGreaterOrEqualZero = true);
  end OverPeriod;

  block RectifiedMean
    extends OverPeriod;
  equation
    mean.u = abs(u);
    y = mean.y;
  end RectifiedMean;

  block RootMeanSquare
    extends OverPeriod;
  equation
    mean.u = u^2;
    y = sqrt(mean.y);
  end RootMeanSquare;
end Math;
