model M
  Real x, y;
  Real gain = if time > 1 then 1 else 2;
equation
  gain*x + y = 1;
  x + gain*y = 3;
end M;
