-- The Synopsys packages, and the everyday parts of VHDL-2008.
library ieee;
use ieee.std_logic_1164.all;
use ieee.std_logic_arith.all;
use ieee.std_logic_unsigned.all;
use ieee.std_logic_misc.all;

entity tb is
end entity;

architecture test of tb is
  signal count : std_logic_vector(3 downto 0) := "1110";
  signal limit : std_logic; /* a reserved word only in VHDL-AMS */
  type packet is record tag : bit; data : bit_vector; end record;
  signal sent : packet(data(3 downto 0)) := ('1', (others => '1'));
  function longer (p : packet) return packet is begin return (p.tag, p.data & '0'); end;
begin
  process (all)
  begin
    limit <= and count;
  end process;

  process
    variable n : integer;
    variable carry : std_logic;
    variable low : std_logic_vector(3 downto 0);
  begin
    count <= count + '1';
    wait until limit;
    n := conv_integer(count) when count = 15 else 0;
    assert n = 15 and count + 2 = "1" and or_reduce(count) = '1' and count = 4x"F";
    assert conv_integer(signed'(signed(count) * conv_unsigned(3, 2))) = -3 and sxt(count, 6) = 63;
    assert longer(longer(sent)).data = "111100" and longer(sent).data'length = 5;
    (carry, low) := ('0' & count) + 3;
    assert carry = '1' and low = 2;
    report "done";
    std.env.finish;
    report "not reached";
  end process;
end architecture;
