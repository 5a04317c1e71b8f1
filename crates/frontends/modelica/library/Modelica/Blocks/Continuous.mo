within Modelica.Blocks;
package Continuous
  import Modelica.Blocks.Types.{Init, SimpleController};

  partial block OutputState "A block whose output is a state"
    parameter Init initType = Init.NoInit;
    parameter Real y_start = 0;
    extends Interfaces.SISO(y(start = y_start));
  initial equation
    if initType == Init.SteadyState then
      der(y) = 0;
    elseif initType <> Init.NoInit then
      y = y_start;
    end if;
  end OutputState;

  partial block InnerState "A block with one state that is not its output"
    extends Interfaces.SISO;
    parameter Init initType = Init.NoInit;
    parameter Real x_start = 0, y_start = 0;
    output Real x(start = x_start);
  initial equation
    if initType == Init.SteadyState then
      der(x) = 0;
    elseif initType == Init.InitialOutput then
      y = y_start;
    elseif initType == Init.InitialState then
      x = x_start;
    end if;
  end InnerState;

  partial block Resettable
    extends OutputState(initType = Init.InitialState);
    parameter Real k = 1;
    parameter Boolean use_reset = false, use_set = false;
    Interfaces.BooleanInput reset if use_reset;
    Interfaces.RealInput set if use_reset and use_set;
  protected
    Interfaces.RealInput target if use_reset;
  equation
    connect(set, target);
    if use_reset and not use_set then
      target = y_start;
    end if;
  end Resettable;

  block Integrator
    extends Resettable;
  equation
    der(y) = k*u;
    if use_reset then
      when reset then
        reinit(y, target);
      end when;
    end if;
  end Integrator;

  block LimIntegrator
    extends Resettable;
    parameter Real outMax(start = 1);
    parameter Real outMin = -outMax;
    parameter Boolean limitsAtInit = true, strict = false;
  equation
    der(y) = if y > outMax then min(k*u, 0) elseif y < outMin then max(k*u, 0) else k*u;
    if use_reset then
      when reset then
        reinit(y, min(max(target, outMin), outMax));
      end when;
    end if;
  end LimIntegrator;

  block Der
    extends Interfaces.SISO(y = der(u));
  end Der;

  block Derivative "k*s/(T*s + 1)"
    extends InnerState;
    parameter Real k = 1;
    parameter SI.Time T = 0.01;
  equation
    T*der(x) = u - x;
    y = k/T*(u - x);
  end Derivative;

  block FirstOrder "k/(T*s + 1)"
    extends OutputState;
    parameter Real k = 1;
    parameter SI.Time T(start = 1);
  equation
    T*der(y) + y = k*u;
  end FirstOrder;

  block SecondOrder "k/((s/w)^2 + 2*D*s/w + 1)"
    extends OutputState;
    parameter Real k = 1, w(start = 1), D(start = 1), yd_start = 0;
    output Real yd(start = yd_start) = der(y);
  initial equation
    if initType == Init.SteadyState then
      der(yd) = 0;
    elseif initType <> Init.NoInit then
      yd = yd_start;
    end if;
  equation
    der(yd) + 2*D*w*yd + w^2*y = k*w^2*u;
  end SecondOrder;

  block PI "k*(1 + 1/(T*s))"
    extends InnerState;
    parameter Real k = 1;
    parameter SI.Time T(start = 1);
  equation
    T*der(x) = u;
    y = k*u + k*x;
  end PI;

  partial block ThreeTerms "The integral and the derivative that both PID controllers have"
    parameter Real k = 1, Nd = 10;
    parameter SI.Time Ti = 0.5, Td = 0.1;
    parameter Init initType = Init.InitialState;
    parameter Real xi_start = 0, xd_start = 0, y_start = 0;
    Integrator I(
      k = 1/Ti, y_start = xi_start,
      initType = if initType == Init.InitialOutput then Init.NoInit else initType) if hasI;
    Derivative D(
      k = Td, T = max(Td/Nd, 1e-13), x_start = xd_start,
      initType = if initType == Init.InitialOutput then Init.SteadyState else initType) if hasD;
  protected
    parameter Boolean hasI = true, hasD = true;
  end ThreeTerms;

  block PID
    extends Interfaces.SISO;
    extends ThreeTerms;
  initial equation
    if initType == Init.InitialOutput then
      y = y_start;
    end if;
  equation
    connect(u, I.u);
    connect(u, D.u);
    y = k*(u + I.y + D.y);
  end PID;

  block LimPID "With weights on the set point, and an integral that does not wind up"
    extends Interfaces.SVcontrol;
    extends ThreeTerms(
      hasI = controllerType == SimpleController.PI or controllerType == SimpleController.PID,
      hasD = controllerType == SimpleController.PD or controllerType == SimpleController.PID);
    parameter SimpleController controllerType = SimpleController.PID;
    parameter Real yMax(start = 1);
    parameter Real yMin = -yMax, wp = 1, wd = 0, Ni = 0.9, kFF = 1;
    parameter Boolean withFeedForward = false, strict = false, limitsAtInit = true;
    parameter Types.LimiterHomotopy homotopyType = Types.LimiterHomotopy.Linear;
    Interfaces.RealInput u_ff if withFeedForward;
    output Real controlError = u_s - u_m;
    Nonlinear.Limiter limiter(uMax = yMax, uMin = yMin, strict = strict);
  protected
    Real action = k*(wp*u_s - u_m + (if hasI then I.y else 0) + (if hasD then D.y else 0));
  initial equation
    if initType == Init.InitialOutput and hasI then
      action = y_start;
    end if;
  equation
    limiter.u = action + (if withFeedForward then kFF*u_ff else 0);
    connect(limiter.y, y);
    if hasI then
      I.u = controlError + (y - limiter.u)/(k*Ni);
    end if;
    if hasD then
      D.u = wd*u_s - u_m;
    end if;
  end LimPID;

  block TransferFunction "b(s)/a(s), each with its highest power first"
    extends Interfaces.SISO;
    parameter Real b[:] = {1}, a[:] = {1};
    parameter Init initType = Init.NoInit;
    parameter Real x_start[n] = zeros(n), y_start = 0;
    output Real x[n] = z/scale;
  protected
    parameter Integer n = size(a, 1) - 1;
    parameter Real padded[n + 1] = cat(1, zeros(size(a, 1) - size(b, 1)), b);
    parameter Real scale = if abs(a[end]) > 0 then a[end] else 1
      "Makes the last state as large as the input";
    Real z[n](start = x_start*scale);
    Real highest = (scale*u - a[2:end]*z)/a[1];
  initial equation
    if initType == Init.SteadyState then
      der(z) = zeros(n);
    elseif initType == Init.InitialState then
      x = x_start;
    elseif initType == Init.InitialOutput and n > 0 then
      y = y_start;
      z[1:n - 1] = zeros(n - 1);
    end if;
  equation
    for k in 1:n loop
      der(z[k]) = if k == 1 then highest else z[k - 1];
    end for;
    y = (padded[1]*highest + padded[2:end]*z)/scale;
  end TransferFunction;

  block CriticalDamping "n equal lags in a row"
    extends Interfaces.SISO(y = x[n]);
    parameter Integer n = 2;
    parameter SI.Frequency f(start = 1);
    parameter Boolean normalized = true "Together, not each, they are 3 dB down at f";
    parameter Init initType = Init.NoInit;
    parameter Real x_start[n] = zeros(n), y_start = 0;
    output Real x[n](start = x_start);
  protected
    parameter SI.AngularFrequency w =
      2*Constants.pi*f/(if normalized then sqrt(2^(1/n) - 1) else 1);
  initial equation
    if initType == Init.SteadyState then
      x = fill(u, n);
    elseif initType == Init.InitialState then
      x = x_start;
    elseif initType == Init.InitialOutput then
      x = cat(1, fill(u, n - 1), {y_start});
    end if;
  equation
    der(x) = w*(cat(1, {u}, x[1:n - 1]) - x);
  end CriticalDamping;

  block StateSpace
    parameter Real A[:, :] = identity(2), B[:, :] = [1; 1], C[:, :] = [1, 1];
    parameter Real D[nout, nin] = zeros(nout, nin);
    extends Interfaces.MIMO(final nin = size(B, 2), final nout = size(C, 1));
    parameter Init initType = Init.NoInit;
    parameter Real x_start[n] = zeros(n), y_start[nout] = zeros(nout);
    output Real x[n](start = x_start);
  protected
    parameter Integer n = size(A, 1);
  initial equation
    assert(initType <> Init.InitialOutput, "a state space cannot start from its output here");
    if initType == Init.SteadyState then
      der(x) = zeros(n);
    elseif initType == Init.InitialState then
      x = x_start;
    end if;
  equation
    der(x) = A*x + B*u;
    y = C*x + D*u;
  end StateSpace;
end Continuous;
