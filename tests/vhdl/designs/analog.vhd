-- The attributes of quantities against closed forms, read by a process as it runs.
library ieee, ieee_proposed;
use ieee.math_real.all;
use ieee_proposed.electrical_systems.all;

entity tb is
end entity;

architecture test of tb is
  signal level : real := 1.0;
  quantity source, lagged, ramped, area, late, held, doubled, slewed : real;
  terminal taps : electrical_vector(1 to 2);
  quantity supply across drawn through taps(1);
  quantity upper across i_upper through taps(1) to taps(2);
  quantity lower across i_lower through taps(2);
  function near (a, b : real) return boolean is begin return abs (a - b) < 5.0e-3; end;
begin
  level <= 3.0 after 1 sec;
  source == level;
  lagged == source'ltf((0 => 2.0), (1.0, 0.5));
  ramped == level'ramp(2.0);
  slewed == source'slew(0.5);
  break source'integ => 0.0;
  area == source'integ;
  late == ramped'delayed(0.5);
  held == ramped'zoh(0.75);
  procedural is
    variable half : real;
  begin
    half := ramped;
    doubled := 2.0 * half;
  end procedural;
  supply == ramped;
  upper == 300.0 * i_upper;
  lower == 100.0 * i_lower;

  process
  begin
    wait until domain = time_domain;
    assert near(lagged, 2.0) and near(lower, 0.25) report "the quiescent point";
    wait for 2 sec;
    assert near(lagged, 6.0 - 4.0 * exp(-2.0)) and near(ramped, 2.0) and near(area, 4.0);
    assert near(late, 1.5) and near(held, 1.5) and near(doubled, 4.0) and near(slewed, 1.5);
    assert near(taps(2)'reference, 0.5) and near(drawn * 400.0, -2.0);
    wait until ramped'above(2.5);
    assert near(now, 2.5);
    report "done";
    std.env.finish;
  end process;
end architecture;
