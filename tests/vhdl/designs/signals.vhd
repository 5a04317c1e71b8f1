-- Waits, the attributes of signals, delays of single elements, and guarded signals.
entity tb is
end entity;

architecture test of tb is
  function any (v : bit_vector) return bit is
  begin
    return bit'val(boolean'pos(v /= (v'range => '0')));
  end;
  signal s, enable : bit;
  signal v : bit_vector(1 downto 0);
  signal kept : any bit register;
  signal freed : any bit bus;
  disconnect freed : bit after 2 ns;
begin
  s <= '1' after 10 ns, '1' after 12 ns, '0' after 20 ns;
  enable <= '1' after 11 ns, '0' after 15 ns;

  gate : block (enable = '1')
  begin
    kept <= guarded s;
    freed <= guarded s;
  end block;

  elements : process
  begin
    v <= "01" after 10 ns;
    wait for 5 ns;
    v <= "11" after 10 ns;
    wait on v;
    assert now = 10 ns and v = "01" report "an element that keeps its value keeps its time";
    wait;
  end process;

  process
  begin
    wait until s = '0' for 3 ns;
    assert now = 3 ns and s'last_event = time'high;
    wait on s;
    assert s'event and not s'stable and s'last_value = '0' and s'delayed(1 ns) = '0';
    wait for 0 ns;
    assert not s'event and s'stable and not s'stable(1 ns);
    wait on s'transaction;
    assert now = 12 ns and s'active and not s'event and s'last_event = 2 ns;
    wait until s'stable(6 ns);
    assert now = 16 ns and kept = '1' and freed = '1';
    wait on freed;
    assert now = 17 ns and kept = '1' and freed = '0';
    report "done";
    wait;
  end process;
end architecture;
