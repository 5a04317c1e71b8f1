-- A large array signal, which is sent element by element, against a variable with the same history.
entity tb is
end entity;

architecture test of tb is
  type words is array (0 to 99) of bit_vector(7 downto 0);
  signal ram, copy : words;
  signal changes : natural;
begin
  copy <= ram;
  changes <= changes + 1 when ram'event;

  process
    variable model, before : words;
    variable draw, expected : natural := 0;
  begin
    for round in 1 to 200 loop
      before := model;
      for write in 1 to 2 loop
        draw := (draw * 75 + 74) mod 65537;
        ram(draw mod 100)(draw mod 8) <= bit'val(draw / 8 mod 2);
        model(draw mod 100)(draw mod 8) := bit'val(draw / 8 mod 2);
      end loop;
      if round mod 70 = 0 then
        ram <= (others => x"0F");
        model := (others => x"0F");
      end if;
      expected := expected + boolean'pos(model /= before);
      wait for 1 ns;
      assert ram = model and copy = model and changes = expected;
    end loop;
    report "done";
    wait;
  end process;
end architecture;
