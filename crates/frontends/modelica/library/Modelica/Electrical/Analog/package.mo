within Modelica.Electrical;
package Analog
  package Icons
    partial model VoltageSource end VoltageSource;
    partial model CurrentSource end CurrentSource;
  end Icons;
end Analog;
