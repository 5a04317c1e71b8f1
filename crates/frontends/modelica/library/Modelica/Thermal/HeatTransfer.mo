within Modelica.Thermal;
package HeatTransfer
  import Modelica.Blocks.Interfaces.{RealInput, RealOutput};

  package Interfaces
    connector HeatPort
      SI.Temperature T;
      flow SI.HeatFlowRate Q_flow "Into the component";
    end HeatPort;

    connector HeatPort_a = HeatPort;
    connector HeatPort_b = HeatPort;

    partial model Element1D "It stores no heat"
      HeatPort_a port_a(Q_flow = Q_flow);
      HeatPort_b port_b(Q_flow = -Q_flow);
      SI.HeatFlowRate Q_flow;
      SI.TemperatureDifference dT = port_a.T - port_b.T;
    end Element1D;

    partial model Surface "Between a solid and a fluid"
      HeatPort_a solid(Q_flow = Q_flow);
      HeatPort_b fluid(Q_flow = -Q_flow);
      SI.HeatFlowRate Q_flow;
      SI.TemperatureDifference dT = solid.T - fluid.T;
    end Surface;

    partial model Heater "What it gives changes by the share alpha for each kelvin"
      HeatPort_b port;
      parameter SI.Temperature T_ref = 293.15;
      parameter SI.LinearTemperatureCoefficient alpha = 0;
    end Heater;
  end Interfaces;

  package Components
    model HeatCapacitor
      parameter SI.HeatCapacity C;
      Interfaces.HeatPort_a port;
      SI.Temperature T(start = 293.15) = port.T;
      SI.TemperatureSlope der_T = der(T);
    equation
      port.Q_flow = C*der(T);
    end HeatCapacitor;

    model ThermalConductor
      extends Interfaces.Element1D(Q_flow = G*dT);
      parameter SI.ThermalConductance G;
    end ThermalConductor;

    model ThermalResistor
      extends Interfaces.Element1D;
      parameter SI.ThermalResistance R;
    equation
      dT = R*Q_flow;
    end ThermalResistor;

    model BodyRadiation
      extends Interfaces.Element1D(Q_flow = Constants.sigma*Gr*(port_a.T^4 - port_b.T^4));
      parameter SI.Area Gr;
    end BodyRadiation;

    model Convection
      extends Interfaces.Surface(Q_flow = Gc*dT);
      RealInput Gc;
    end Convection;

    model ConvectiveResistor
      extends Interfaces.Surface;
      RealInput Rc;
    equation
      dT = Rc*Q_flow;
    end ConvectiveResistor;

    model ThermalCollector "Joins m ports into one"
      parameter Integer m = 3;
      Interfaces.HeatPort_a port_a[m](each T = port_b.T);
      Interfaces.HeatPort_b port_b(Q_flow = -sum(port_a.Q_flow));
    end ThermalCollector;
  end Components;

  package Sources
    model FixedTemperature
      parameter SI.Temperature T;
      Interfaces.HeatPort_b port(T = T);
    end FixedTemperature;

    model PrescribedTemperature
      RealInput T;
      Interfaces.HeatPort_b port(T = T);
    end PrescribedTemperature;

    model FixedHeatFlow
      extends Interfaces.Heater(port(Q_flow = -Q_flow*(1 + alpha*(port.T - T_ref))));
      parameter SI.HeatFlowRate Q_flow;
    end FixedHeatFlow;

    model PrescribedHeatFlow
      extends Interfaces.Heater(port(Q_flow = -Q_flow*(1 + alpha*(port.T - T_ref))));
      RealInput Q_flow;
    end PrescribedHeatFlow;
  end Sources;

  package Sensors
    model TemperatureSensor
      Interfaces.HeatPort_a port(Q_flow = 0);
      RealOutput T = port.T;
    end TemperatureSensor;

    model RelTemperatureSensor
      Interfaces.HeatPort_a port_a(Q_flow = 0);
      Interfaces.HeatPort_b port_b(Q_flow = 0);
      RealOutput T_rel = port_a.T - port_b.T;
    end RelTemperatureSensor;

    model HeatFlowSensor
      Interfaces.HeatPort_a port_a;
      Interfaces.HeatPort_b port_b(T = port_a.T, Q_flow = -Q_flow);
      RealOutput Q_flow = port_a.Q_flow;
    end HeatFlowSensor;
  end Sensors;

  package Celsius
    model FixedTemperature
      parameter Units.NonSI.Temperature_degC T;
      Interfaces.HeatPort_b port(T = T - Constants.T_zero);
    end FixedTemperature;

    model PrescribedTemperature
      RealInput T;
      Interfaces.HeatPort_b port(T = T - Constants.T_zero);
    end PrescribedTemperature;

    model TemperatureSensor
      Interfaces.HeatPort_a port(Q_flow = 0);
      RealOutput T = port.T + Constants.T_zero;
    end TemperatureSensor;
  end Celsius;
end HeatTransfer;
