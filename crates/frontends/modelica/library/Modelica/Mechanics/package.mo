within Modelica;
package Mechanics "The loads that a motor in a circuit drives"
end Mechanics;
