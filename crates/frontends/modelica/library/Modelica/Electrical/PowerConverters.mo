within Modelica.Electrical;
package PowerConverters
  package DCDC
    package Control
      model SignalPWM "The duty cycle is read at the start of each period"
        parameter Boolean useConstantDutyCycle = true;
        parameter Real constantDutyCycle = 0;
        parameter SI.Frequency f = 1000;
        parameter SI.Time startTime = 0;
        Blocks.Interfaces.RealInput dutyCycle if not useConstantDutyCycle;
        Blocks.Interfaces.BooleanOutput fire = time < switchOff, notFire = not fire;
      protected
        Real wanted = if useConstantDutyCycle then constantDutyCycle else dutyCycle;
        discrete SI.Time switchOff(start = 0, fixed = true);
      equation
        when sample(startTime, 1/f) then
          // At full duty it stays on well into the next period, so that rounding leaves no gap.
          switchOff = time + (if pre(wanted) >= 1 then 2 else pre(wanted))/f;
        end when;
      end SignalPWM;
    end Control;
  end DCDC;
end PowerConverters;
