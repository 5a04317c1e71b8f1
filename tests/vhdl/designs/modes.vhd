-- An integrator with a reset, a track-and-hold, an ideal switch and a break by a threshold.
library ieee;
use ieee.electrical_systems.all;

entity tb is
end entity;

architecture test of tb is
  signal reset, closed : boolean := false;
  quantity area, held, saw : real;
  terminal a, b : electrical;
  quantity supply across drawn through a;
  quantity v_switch across i_switch through a to b;
  quantity v_load across i_load through b;
  function near (a, b : real) return boolean is begin return abs (a - b) < 5.0e-3; end;
begin
  reset <= true after 1 sec, false after 2 sec;
  closed <= reset;

  if domain = quiescent_domain use
    area == 1.0;
  elsif reset use
    area == -3.0;
  else
    area'dot == 2.0;
  end use;
  if reset use
    held == now;
  else
    held'dot == 0.0;
  end use;
  break on reset;

  break saw => 0.0;
  break saw => 0.0 when saw'above(0.4);
  saw'dot == 1.0;

  supply == 6.0;
  if closed use
    v_switch == 0.0;
  else
    i_switch == 0.0;
  end use;
  v_load == 2.0 * i_load;

  process
  begin
    wait for 0.5;
    assert near(area, 2.0) and near(held, 0.0) and near(saw, 0.1) and near(i_load, 0.0);
    wait for 1.0;
    assert near(area, -3.0) and near(held, 1.5) and near(saw, 0.3) and near(i_load, 3.0);
    wait for 1.0;
    assert near(area, -2.0) and near(held, 2.0) and near(saw, 0.1) and near(v_switch, 6.0);
    report "done";
    std.env.finish;
  end process;
end architecture;
