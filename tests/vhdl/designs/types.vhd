-- Scalar and composite types, aggregates, attributes and pointers.
entity tb is
end entity;

architecture test of tb is
  type colour is (red, green, blue, 'x');
  type distance is range 0 to 1e9 units um; mm = 1000 um; m = 1000 mm; end units;
  type matrix is array (natural range <>, colour range <>) of integer;
  type pair is record name : string(1 to 3); weight : real; end record;
  type pairs is array (3 downto 1) of pair;
  type node;
  type link is access node;
  type node is record value : integer; rest : link; end record;
  type text_pointer is access string;
  constant grid : matrix := (1 => (1, 2, 3), 2 => (4, 5, 6));
begin
  process
    variable list : link;
    variable words : text_pointer;
    variable items : pairs := (2 => ("two", 2.0), others => (name => "---", weight => 0.5));
    variable bits : bit_vector(7 downto 0) := x"96";
    alias low : bit_vector(1 to 4) is bits(3 downto 0);
    variable a, b : bit;
    variable n : integer := -7;
  begin
    assert colour'succ(green) = blue and colour'image('x') = "'x'" and colour'value(" RED ") = red;
    assert 1 m / 4 = 250 mm and distance'image(2 mm) = "2000 um" and 1.5 * 2 mm = 3 mm;
    assert grid(2, green) = 5 and grid'length(2) = 3 and grid'left = 1 and grid'right(2) = blue;
    assert n mod 3 = 2 and n rem 3 = -1 and n / 2 = -3 and abs n = 7 and 2 ** (-n) = 128;
    assert integer(2.6) = 3 and real(n) = -7.0 and 16#F_F# = 255 and 2#1.1#e1 = 3.0;
    assert real'image(1.5) = "1.5" and real'image(-120.0) = "-1.2e2" and real'image(0.01) = "1.0e-2";
    assert real'value("2.5e2") = 250.0 and time'value("2 ns") = 2000 ps;
    items(3).name(2 to 3) := "ok";
    assert items(3).name = "-ok" and items(2).weight + items(1).weight = 2.5;
    low(1 to 2) := "10";
    assert bits = x"9A" and (bits sra 1) = x"CD" and (bits rol 4) = x"A9" and (not bits) = x"65";
    assert bits(7 downto 4) < bits(3 downto 0) and string'("ab") < "abc";
    (a, b) := bits(n + 8 downto n + 7);
    assert a = '1' and b = '0';
    for k in 1 to 3 loop
      list := new node'(k, list);
    end loop;
    assert list.value = 3 and list.rest.rest.value = 1 and list.rest.rest.rest = null;
    words := new string'("n=" & integer'image(n));
    assert words.all = "n=-7" and words'length = 4;
    deallocate(words);
    assert words = null;
    report "done";
    wait;
  end process;
end architecture;
