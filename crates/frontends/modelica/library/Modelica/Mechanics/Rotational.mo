within Modelica.Mechanics;
package Rotational
  import Modelica.Blocks.Interfaces.{RealInput, RealOutput};

  package Interfaces
    connector Flange
      SI.Angle phi;
      flow SI.Torque tau "On the component";
    end Flange;

    connector Flange_a = Flange;
    connector Flange_b = Flange;
    connector Support = Flange;

    partial model PartialTwoFlanges
      Flange_a flange_a;
      Flange_b flange_b;
    end PartialTwoFlanges;

    partial model PartialCompliant "It has no inertia"
      extends PartialTwoFlanges(flange_a(tau = -tau), flange_b(tau = tau));
      SI.Angle phi_rel(start = 0) = flange_b.phi - flange_a.phi;
      SI.Torque tau;
    end PartialCompliant;

    partial model PartialSource "It acts between its flange and a support, or the ground"
      parameter Boolean useSupport = false;
      Flange_b flange;
      Support support(tau = -flange.tau) if useSupport;
      SI.Angle phi = flange.phi - (if useSupport then support.phi else 0);
    end PartialSource;
  end Interfaces;

  package Components
    model Fixed
      parameter SI.Angle phi0 = 0;
      Interfaces.Flange_b flange(phi = phi0);
    end Fixed;

    model Inertia
      extends Interfaces.PartialTwoFlanges(flange_a(phi = phi), flange_b(phi = phi));
      parameter SI.Inertia J(start = 1);
      parameter StateSelect stateSelect = StateSelect.default;
      SI.Angle phi;
      SI.AngularVelocity w = der(phi);
      SI.AngularAcceleration a = der(w);
    equation
      flange_a.tau + flange_b.tau = J*a;
    end Inertia;

    model Spring
      extends Interfaces.PartialCompliant(tau = c*(phi_rel - phi_rel0));
      parameter SI.RotationalSpringConstant c(start = 1e5);
      parameter SI.Angle phi_rel0 = 0;
    end Spring;

    model SpringDamper
      extends Interfaces.PartialCompliant(tau = c*(phi_rel - phi_rel0) + d*w_rel);
      parameter SI.RotationalSpringConstant c(start = 1e5);
      parameter SI.RotationalDampingConstant d(start = 0);
      parameter SI.Angle phi_rel0 = 0;
      parameter StateSelect stateSelect = StateSelect.prefer;
      SI.AngularVelocity w_rel(start = 0) = der(phi_rel);
      SI.Power lossPower = d*w_rel^2;
    end SpringDamper;

    model Damper = SpringDamper(final c = 0);
  end Components;

  package Sources
    model Torque
      extends Interfaces.PartialSource(flange(tau = -tau));
      RealInput tau;
    end Torque;

    model ConstantTorque
      extends Interfaces.PartialSource(flange(tau = -tau_constant));
      parameter SI.Torque tau_constant;
    end ConstantTorque;

    model TorqueStep
      extends Interfaces.PartialSource;
      parameter SI.Torque stepTorque(start = 1), offsetTorque(start = 0);
      parameter SI.Time startTime = 0;
    equation
      -flange.tau = offsetTorque + (if time >= startTime then stepTorque else 0);
    end TorqueStep;

    model ConstantSpeed
      extends Interfaces.PartialSource;
      parameter SI.AngularVelocity w_fixed;
    equation
      der(phi) = w_fixed;
    end ConstantSpeed;
  end Sources;

  package Sensors
    model AngleSensor
      Interfaces.Flange_a flange(tau = 0);
      RealOutput phi = flange.phi;
    end AngleSensor;

    model SpeedSensor
      Interfaces.Flange_a flange(tau = 0);
      RealOutput w = der(flange.phi);
    end SpeedSensor;
  end Sensors;
end Rotational;
