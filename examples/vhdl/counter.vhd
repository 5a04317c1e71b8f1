-- A counter whose ports are those of the model, and a bench that checks it.
--
--     devsc run counter.vhd --set width=6 --vcd counter.vcd
library ieee;
use ieee.std_logic_1164.all;
use ieee.numeric_std.all;

entity counter is
  generic (width : positive := 4);
  port (clk, reset : in std_logic; count : out unsigned(width - 1 downto 0));
end entity;

architecture rtl of counter is
begin
  process (clk, reset)
  begin
    if reset = '1' then
      count <= (others => '0');
    elsif rising_edge(clk) then
      count <= count + 1;
    end if;
  end process;
end architecture;

library ieee;
use ieee.std_logic_1164.all;
use ieee.numeric_std.all;

entity bench is
  generic (width : positive := 4);
end entity;

architecture test of bench is
  signal clk : std_logic := '0';
  signal reset : std_logic := '1';
  signal count : unsigned(width - 1 downto 0);
begin
  dut : entity work.counter generic map (width) port map (clk, reset, count);
  clk <= not clk after 5 ns;
  reset <= '0' after 2 ns;

  check : process
  begin
    wait for 200 ns;
    assert count = 20 mod 2 ** width report "the count is wrong";
    report "the count is " & integer'image(to_integer(count));
    std.env.finish;
  end process;
end architecture;
