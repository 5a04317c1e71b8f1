model M
  Real root(start = 1);
equation
  root^2 = if time < 1 then 1 else -1;
end M;
