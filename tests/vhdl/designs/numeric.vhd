-- numeric_std against integer arithmetic, for all pairs of three-bit operands and for wide ones.
library ieee;
use ieee.std_logic_1164.all;
use ieee.numeric_std.all;
use ieee.math_real.all;

entity tb is
end entity;

architecture test of tb is
begin
  process
    variable a, b : signed(2 downto 0);
    variable wide : unsigned(79 downto 0) := x"0123456789ABCDEF0123";
    variable seed1, seed2 : positive := 1;
    variable draw : real;
  begin
    for i in -4 to 3 loop
      for j in -4 to 3 loop
        a := to_signed(i, 3);
        b := to_signed(j, 3);
        assert to_integer(resize(a, 4) + b) = i + j and to_integer(a * b) = i * j;
        assert (a < b) = (i < j) and (a >= j) = (i >= j) and (unsigned(a) > unsigned(b)) = (i mod 8 > j mod 8);
        assert j = 0 or (resize(a, 4) / b = i / j and a rem b = i rem j and a mod b = i mod j);
      end loop;
    end loop;
    assert resize(wide * 1000, 100) / 1000 = wide and wide - 1 < wide and wide mod 16 = 3;
    assert to_hstring(shift_left(wide, 68)) = "12300000000000000000";
    assert is_x(unsigned'("1X") + 1) and not (unsigned'("1X") = 2) and std_match(std_logic_vector'("1-"), "10");
    assert integer(ceil(log2(real(2 ** 29)))) = 29 and abs (sin(math_pi / 6.0) - 0.5) < 1.0e-12;
    uniform(seed1, seed2, draw);
    assert seed1 = 40014 and seed2 = 40692 and draw > 0.9999 and draw < 1.0;
    report "done";
    wait;
  end process;
end architecture;
