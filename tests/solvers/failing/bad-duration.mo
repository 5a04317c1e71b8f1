model M
  Integer count(start = 0, fixed = true);
equation
  when sample(0, 0) then
    count = pre(count) + 1;
  end when;
end M;
