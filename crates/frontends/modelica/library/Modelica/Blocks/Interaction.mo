within Modelica.Blocks;
package Interaction
  package Show "These only write a value into a diagram"
    block RealValue
      parameter Boolean use_numberPort = true;
      parameter Integer significantDigits = 2;
      Interfaces.RealInput numberPort if use_numberPort;
      Real number = 0;
      Interfaces.RealOutput showNumber = if use_numberPort then numberPort else number;
    end RealValue;

    block BooleanValue
      parameter Boolean use_activePort = true;
      Interfaces.BooleanInput activePort if use_activePort;
      Boolean active = false;
      Interfaces.BooleanOutput showActive = if use_activePort then activePort else active;
    end BooleanValue;
  end Show;
end Interaction;
