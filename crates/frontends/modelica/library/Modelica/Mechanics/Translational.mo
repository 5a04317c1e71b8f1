within Modelica.Mechanics;
package Translational
  import Modelica.Blocks.Interfaces.{RealInput, RealOutput};

  package Interfaces
    connector Flange
      SI.Position s;
      flow SI.Force f "On the component";
    end Flange;

    connector Flange_a = Flange;
    connector Flange_b = Flange;
    connector Support = Flange;

    partial model PartialTwoFlanges
      Flange_a flange_a;
      Flange_b flange_b;
    end PartialTwoFlanges;

    partial model PartialCompliant "It has no inertia"
      extends PartialTwoFlanges(flange_a(f = -f), flange_b(f = f));
      SI.Position s_rel(start = 0) = flange_b.s - flange_a.s;
      SI.Force f;
    end PartialCompliant;

    partial model PartialSource "It acts between its flange and a support, or the ground"
      parameter Boolean useSupport = false;
      Flange_b flange;
      Support support(f = -flange.f) if useSupport;
      SI.Position s = flange.s - (if useSupport then support.s else 0);
    end PartialSource;
  end Interfaces;

  package Components
    model Fixed
      parameter SI.Position s0 = 0;
      Interfaces.Flange_b flange(s = s0);
    end Fixed;

    model Mass
      extends Interfaces.PartialTwoFlanges(flange_a(s = s - L/2), flange_b(s = s + L/2));
      parameter SI.Mass m(start = 1);
      parameter SI.Length L = 0;
      parameter StateSelect stateSelect = StateSelect.default;
      SI.Position s;
      SI.Velocity v = der(s);
      SI.Acceleration a = der(v);
    equation
      flange_a.f + flange_b.f = m*a;
    end Mass;

    model Spring
      extends Interfaces.PartialCompliant(f = c*(s_rel - s_rel0));
      parameter SI.TranslationalSpringConstant c(start = 1);
      parameter SI.Position s_rel0 = 0;
    end Spring;

    model SpringDamper
      extends Interfaces.PartialCompliant(f = c*(s_rel - s_rel0) + d*v_rel);
      parameter SI.TranslationalSpringConstant c(start = 1);
      parameter SI.TranslationalDampingConstant d(start = 0);
      parameter SI.Position s_rel0 = 0;
      parameter StateSelect stateSelect = StateSelect.prefer;
      SI.Velocity v_rel(start = 0) = der(s_rel);
      SI.Power lossPower = d*v_rel^2;
    end SpringDamper;

    model Damper = SpringDamper(final c = 0);
  end Components;

  package Sources
    model Force
      extends Interfaces.PartialSource(flange(f = -f));
      RealInput f;
    end Force;

    model ConstantForce
      extends Interfaces.PartialSource(flange(f = -f_constant));
      parameter SI.Force f_constant;
    end ConstantForce;

    model ForceStep
      extends Interfaces.PartialSource;
      parameter SI.Force stepForce(start = 1), offsetForce(start = 0);
      parameter SI.Time startTime = 0;
    equation
      -flange.f = offsetForce + (if time >= startTime then stepForce else 0);
    end ForceStep;

    model ConstantSpeed
      extends Interfaces.PartialSource;
      parameter SI.Velocity v_fixed;
    equation
      der(s) = v_fixed;
    end ConstantSpeed;
  end Sources;

  package Sensors
    model PositionSensor
      Interfaces.Flange_a flange(f = 0);
      RealOutput s = flange.s;
    end PositionSensor;

    model SpeedSensor
      Interfaces.Flange_a flange(f = 0);
      RealOutput v = der(flange.s);
    end SpeedSensor;
  end Sensors;
end Translational;
