model M
  Boolean flag(start = false, fixed = true);
equation
  flag = not pre(flag);
end M;
