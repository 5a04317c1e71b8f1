-- Each variable of a protected type has a state of its own.
package tally is
  type counter is protected
    procedure add (amount : natural := 1);
    impure function total return natural;
  end protected;
end package;

package body tally is
  type counter is protected body
    variable sum : natural := 10;
    procedure add (amount : natural := 1) is begin sum := sum + amount; end;
    impure function total return natural is begin return sum; end;
  end protected body;
end package body;

use work.tally.all;

entity tb is
end entity;

architecture test of tb is
  shared variable hits, misses : counter;
begin
  process
  begin
    hits.add(5);
    wait;
  end process;

  process
    variable own : counter;
  begin
    wait for 1 ns;
    hits.add;
    own.add(hits.total);
    assert hits.total = 16 and misses.total = 10 and own.total = 26;
    report "done";
    wait;
  end process;
end architecture;
