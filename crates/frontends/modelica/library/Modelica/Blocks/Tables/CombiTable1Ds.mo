within Modelica.Blocks.Tables;
// This also stands in for the class of a user's own standard library.
block CombiTable1Ds "Columns of a table against one input, which is looked up in its first"
  import Modelica.Blocks.Types.{Extrapolation, Smoothness};
  extends Modelica.Blocks.Interfaces.SIMO(final nout = size(columns, 1));

  parameter Real table[:, :] = fill(0.0, 0, 2);
  parameter Integer columns[:] = 2:size(table, 2);
  parameter Smoothness smoothness = Smoothness.LinearSegments;
  parameter Extrapolation extrapolation = Extrapolation.LastTwoPoints;
  parameter Boolean tableOnFile = false, verboseRead = true, verboseExtrapolation = false;
  parameter String tableName = "NoName", fileName = "NoName";
protected
  function search "The value at x on the lines between two rows"
    input Real x;
    input Real xs[:], ys[:];
    input Boolean steps;
    output Real y;
  protected
    Integer middle = div(size(xs, 1), 2) + 1;
  algorithm
    if size(xs, 1) == 1 then
      y := ys[1];
    elseif size(xs, 1) > 2 then
      y := if x < xs[middle] then search(x, xs[1:middle], ys[1:middle], steps)
           else search(x, xs[middle:end], ys[middle:end], steps);
    elseif steps then
      y := if x < xs[2] then ys[1] else ys[2];
    else
      y := ys[1] + (ys[2] - ys[1])/(xs[2] - xs[1])*(x - xs[1]);
    end if;
  end search;

  Real place;
equation
  assert(not tableOnFile, "a table in a file is not supported");
  assert(size(table, 1) > 0, "the table has no rows");
  assert(smoothness == Smoothness.LinearSegments or smoothness == Smoothness.ConstantSegments,
    "smooth interpolation in a table is not supported");
  if size(table, 1) > 0 then
    if extrapolation == Extrapolation.NoExtrapolation then
      assert(u >= table[1, 1] and u <= table[end, 1], "the input is outside the table");
    end if;
    place = if extrapolation == Extrapolation.LastTwoPoints then u
      elseif extrapolation == Extrapolation.Periodic then
        table[1, 1] + mod(u - table[1, 1], table[end, 1] - table[1, 1])
      else min(max(u, table[1, 1]), table[end, 1]);
    y = {search(place, table[:, 1], table[:, column], smoothness == Smoothness.ConstantSegments)
      for column in columns};
  end if;
end CombiTable1Ds;
