within Modelica.Blocks.Sources;
// This also stands in for the class of a user's own standard library, so it uses only names that
// are there too.
block CombiTimeTable "Columns of a table against the time in its first"
  import Modelica.Blocks.Types.{Extrapolation, Smoothness, TimeEvents};
  extends Modelica.Blocks.Interfaces.MO(final nout = size(columns, 1));

  parameter Real table[:, :] = fill(0.0, 0, 2) "Two rows with one time make a jump";
  parameter Integer columns[:] = 2:size(table, 2);
  parameter Smoothness smoothness = Smoothness.LinearSegments;
  parameter Extrapolation extrapolation = Extrapolation.LastTwoPoints;
  parameter Real offset[:] = {0};
  parameter Real startTime = 0, shiftTime = startTime, timeScale = 1;
  parameter Boolean tableOnFile = false, verboseRead = true, verboseExtrapolation = false;
  parameter String tableName = "NoName", fileName = "NoName";
  parameter TimeEvents timeEvents = TimeEvents.Always "Has no effect: each row is an event";
  final parameter Real t_min = rowTime[1], t_max = rowTime[n];
protected
  function checked
    input Integer rows;
    input Boolean onFile;
    input Smoothness smoothness;
    output Integer same = rows;
  algorithm
    assert(not onFile, "a table in a file is not supported");
    assert(rows > 0, "the table has no rows");
    assert(smoothness == Smoothness.LinearSegments or smoothness == Smoothness.ConstantSegments,
      "smooth interpolation in a table is not supported");
  end checked;

  parameter Integer n = checked(size(table, 1), tableOnFile, smoothness);
  parameter Real rowTime[n] = timeScale*table[:, 1];
  parameter Real span = t_max - t_min;
  parameter Boolean repeats = extrapolation == Extrapolation.Periodic and n > 1;

  // Piece k follows the passing of k - 1 rows: it is before the table for k = 1.
  parameter Integer anchor[n + 1] = {max(k - 1, 1) for k in 1:n + 1};
  parameter Real slope[n + 1, nout] = {{
    if smoothness == Smoothness.ConstantSegments or n == 1 then 0
    elseif (k == 1 or k > n) and extrapolation <> Extrapolation.LastTwoPoints then 0
    elseif rowTime[min(max(k, 2), n)] <= rowTime[min(max(k, 2), n) - 1] then 0
    else (table[min(max(k, 2), n), column] - table[min(max(k, 2), n) - 1, column])
      /(rowTime[min(max(k, 2), n)] - rowTime[min(max(k, 2), n) - 1])
    for column in columns} for k in 1:n + 1};
  parameter Real level[n + 1, nout] = table[anchor, columns];
  parameter Real begin[n + 1] = rowTime[anchor];
  parameter Real finish[n + 1] = cat(1, rowTime, {Modelica.Constants.inf});
  parameter Integer follower[n + 1] = {
    if k < n and rowTime[k + 1] <= rowTime[k] then k + 2 else min(k, n) + 1 for k in 1:n + 1};

  parameter Real firstOrigin =
    if repeats then -t_min - mod(-shiftTime - t_min, span) else shiftTime;
  parameter Integer firstPiece = 1 + sum(if firstOrigin + t <= 0 then 1 else 0 for t in rowTime);
  Integer piece(start = firstPiece, fixed = true);
  discrete Real origin(start = firstOrigin, fixed = true) "The time at which the table's is zero";
  discrete Real due(
    start = firstOrigin
      + min(if firstOrigin + t > 0 then t else Modelica.Constants.inf for t in rowTime),
    fixed = true);
equation
  when time >= pre(due) then
    piece = if repeats and follower[pre(piece)] > n then follower[1] else follower[pre(piece)];
    origin = pre(origin) + (if repeats and follower[pre(piece)] > n then span else 0);
    due = origin + finish[piece];
  end when;
  for j in 1:nout loop
    y[j] = offset[min(j, end)] + (if time < startTime then 0
      else level[piece, j] + slope[piece, j]*(time - origin - begin[piece]));
  end for;
  if extrapolation == Extrapolation.NoExtrapolation then
    assert(time < startTime or (piece > 1 and time <= origin + t_max),
      "the time is outside the table");
  end if;
end CombiTimeTable;
