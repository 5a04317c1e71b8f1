within Modelica.Blocks;
package Tables
  block CombiTable1D = CombiTable1Dv "Its name in 3.2.3";
end Tables;
