library ieee;
use ieee.std_logic_1164.all;

-- An integrating controller: each period, the pulse grows by 1 ns for every 3 mV that the output lacks.
entity pwm is
  generic (
    set_point : integer := 5000;     -- mV
    period    : integer := 100_000); -- ns
  port (
    enable     : in  boolean   := false;
    millivolts : in  integer   := 0;
    gate       : out std_logic := '0');
end entity;

architecture behaviour of pwm is
begin
  process
    variable width : integer := 0; -- ns
  begin
    if not enable then
      width := 0;
      wait until enable;
    end if;

    width := width + (set_point - millivolts) / 3;
    if width < 1 then
      width := 1;
    elsif width >= period then
      width := period - 1;
    end if;

    gate <= '1', '0' after width * 1 ns;
    wait for period * 1 ns;
  end process;
end architecture;
