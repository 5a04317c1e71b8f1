-- Overloading, recursion, unconstrained results, and procedures that wait and drive.
package tools is
  function parity (v : bit_vector) return bit;
  function "+" (l, r : bit) return natural;
  function twice (x : integer) return integer;
  function twice (x : integer) return string;
  procedure pulse (signal s : out bit; count : natural := 2);
end package;

package body tools is
  function parity (v : bit_vector) return bit is
    alias a : bit_vector(1 to v'length) is v;
  begin
    if v'length = 1 then
      return a(1);
    end if;
    return parity(a(1 to v'length / 2)) xor parity(a(v'length / 2 + 1 to v'length));
  end;
  function "+" (l, r : bit) return natural is begin return bit'pos(l) + bit'pos(r); end;
  function twice (x : integer) return integer is begin return 2 * x; end;
  function twice (x : integer) return string is begin return integer'image(x) & integer'image(x); end;
  procedure pulse (signal s : out bit; count : natural := 2) is
  begin
    for k in 1 to 10 loop
      if k > count then
        return;
      end if;
      s <= '1', '0' after 1 ns;
      wait for 2 ns;
    end loop;
  end;
end package body;

use work.tools.all;

entity tb is
end entity;

architecture test of tb is
  signal s : bit;
  shared variable edges : natural := 0;
begin
  process (s)
  begin
    if s'event and s = '1' then
      edges := edges + 1;
    end if;
  end process;

  process
    variable calls, x, y : integer := 0;
    variable v : bit_vector(4 downto 0) := "10110";
    impure function descend (depth : natural) return natural is
    begin
      calls := calls + 1;
      if depth = 0 then
        return 0;
      end if;
      return descend(depth - 1) + 2;
    end;
    procedure swap (a, b : inout integer) is
      constant old : integer := a;
    begin
      a := b;
      b := old;
    end;
  begin
    assert parity(v) = '1' and parity("11") = '0' and v(4) + v(2) = 2;
    x := twice(21);
    assert x = 42 and twice(x) = string'("4242");
    y := descend(5);
    swap(b => x, a => y);
    assert calls = 6 and x = 10 and y = 42;
    pulse(s);
    pulse(count => 3, s => s);
    assert edges = 5 and now = 10 ns;
    report "done";
    wait;
  end process;
end architecture;
