within Modelica.Electrical.Analog;
package Sensors
  import Modelica.Blocks.Interfaces.RealOutput;

  model PotentialSensor
    Interfaces.PositivePin p(i = 0);
    RealOutput phi = p.v;
  end PotentialSensor;

  model VoltageSensor
    Interfaces.PositivePin p(i = 0);
    Interfaces.NegativePin n(i = 0);
    RealOutput v = p.v - n.v;
  end VoltageSensor;

  model CurrentSensor
    Interfaces.PositivePin p;
    Interfaces.NegativePin n(v = p.v, i = -p.i);
    RealOutput i = p.i;
  end CurrentSensor;

  model MultiSensor "The current from pc to nc, the voltage from pv to nv, and their product"
    Interfaces.PositivePin pc, pv(i = 0);
    Interfaces.NegativePin nc(v = pc.v, i = -pc.i), nv(i = 0);
    RealOutput i = pc.i, v = pv.v - nv.v, power = v*i;
  end MultiSensor;

  model PowerSensor = MultiSensor;
end Sensors;
