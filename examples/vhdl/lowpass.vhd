-- A digital clock drives an RC low-pass filter, after Wainer's clocked filter.
-- In each half period, vout approaches vin as exp(-t / (r * c)).
--
--     vhdlc lowpass.vhd --run --until 10ms --vcd lowpass.vcd
library ieee;
use ieee.electrical_systems.all;

entity lowpass is
  generic (r : resistance; c : capacitance);
  port (terminal input, output : electrical);
end entity;

architecture ideal of lowpass is
  quantity vr across ir through input to output;
  quantity vc across ic through output;
begin
  vr == r * ir;
  ic == c * vc'dot;
end architecture;

library ieee;
use ieee.std_logic_1164.all;
use ieee.electrical_systems.all;

entity bench is
  generic (half_period : time := 2 ms; r : resistance := 1.0e3);
end entity;

architecture clocked of bench is
  signal clk : std_logic := '0';
  terminal a, b : electrical;
  quantity vin across iin through a;
  quantity vout across b;
begin
  clk <= not clk after half_period;

  if clk = '1' use
    vin == 5.0;
  else
    vin == 0.0;
  end use;
  break on clk;

  filter : entity work.lowpass generic map (r, 1.0e-6) port map (a, b);
end architecture;
