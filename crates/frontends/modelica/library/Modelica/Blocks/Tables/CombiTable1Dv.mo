within Modelica.Blocks.Tables;
// This also stands in for the class of a user's own standard library.
block CombiTable1Dv "Columns of a table, each against an input of its own"
  import Modelica.Blocks.Types;
  extends Modelica.Blocks.Interfaces.MIMOs(final n = size(columns, 1));

  parameter Real table[:, :] = fill(0.0, 0, 2);
  parameter Integer columns[:] = 2:size(table, 2);
  parameter Types.Smoothness smoothness = Types.Smoothness.LinearSegments;
  parameter Types.Extrapolation extrapolation = Types.Extrapolation.LastTwoPoints;
  parameter Boolean tableOnFile = false, verboseRead = true, verboseExtrapolation = false;
  parameter String tableName = "NoName", fileName = "NoName";
protected
  CombiTable1Ds column[n](
    each table = table, columns = {{k} for k in columns}, each smoothness = smoothness,
    each extrapolation = extrapolation, each tableOnFile = tableOnFile);
equation
  connect(u, column.u);
  connect(column.y[1], y);
end CombiTable1Dv;
