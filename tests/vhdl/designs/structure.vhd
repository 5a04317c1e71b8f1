-- Generics, generate, components, configurations, and ports that convert or come in parts.
entity scale is
  generic (factor : integer := 1);
  port (x : in integer := 5; y : out integer := 0);
end entity;

architecture times of scale is
begin
  y <= factor * x;
end architecture;

architecture plus of scale is
begin
  y <= factor + x;
end architecture;

entity flip is
  port (a : in bit_vector; b : out bit_vector(0 to 1));
end entity;

architecture rtl of flip is
begin
  b <= a(a'right) & a(a'left);
end architecture;

package pairs is
  type pair is record a, b : integer; end record;
end package;

entity total is
  port (p : in work.pairs.pair; sum : out integer);
end entity;

architecture rtl of total is
begin
  sum <= p.a + p.b;
end architecture;

entity tb is
end entity;

architecture test of tb is
  component scale is
    generic (factor : integer);
    port (x : in integer; y : out integer := 0);
  end component;
  signal chain : integer_vector(0 to 3) := (others => 0);
  signal level : real := 0.0;
  signal alone, both : integer := 0;
  signal p, q : bit;
begin
  chain(0) <= 1;
  stages : for k in 1 to 3 generate
    stage : scale generic map (k + 1) port map (chain(k - 1), chain(k));
  end generate;
  converted : entity work.scale(times) generic map (2) port map (x => chain(3) + 1, real(y) => level);
  unconnected : entity work.scale port map (x => open, y => alone);
  parts : entity work.flip port map (a(3) => '1', a(4) => '0', b(0) => p, b(1) => q);
  fields : entity work.total port map (p.a => alone, p.b => 4, sum => both);

  process
  begin
    wait for 1 ns;
    assert chain = (1, 2, 5, 20) and level = 42.0 and both = 10 and p = '0' and q = '1';
    report "done";
    wait;
  end process;
end architecture;

configuration mixed of tb is
  for test
    for stages(2)
      for stage : scale use entity work.scale(plus); end for;
    end for;
    for stages(1)
      for all : scale use entity work.scale(times); end for;
    end for;
    for stages(3 to 3)
      for all : scale use entity work.scale(times); end for;
    end for;
  end for;
end configuration;
