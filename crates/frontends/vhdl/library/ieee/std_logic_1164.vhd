use std.textio.all;

package std_logic_1164 is
  type std_ulogic is ('U', 'X', '0', '1', 'Z', 'W', 'L', 'H', '-');
  type std_ulogic_vector is array (natural range <>) of std_ulogic;

  type \row\ is array (std_ulogic) of std_ulogic;
  type \table\ is array (std_ulogic) of \row\;
  constant \wired\ : \table\ := ("UUUUUUUUU", "UXXXXXXXX", "UX0X0000X", "UXX11111X", "UX01ZWLHX",
                                 "UX01WWWWX", "UX01LWLWX", "UX01HWWHX", "UXXXXXXXX");
  constant \and\ : \table\ := ("UU0UUU0UU", "UX0XXX0XX", "000000000", "UX01XX01X", "UX0XXX0XX",
                               "UX0XXX0XX", "000000000", "UX01XX01X", "UX0XXX0XX");
  constant \or\ : \table\ := ("UUU1UUU1U", "UXX1XXX1X", "UX01XX01X", "111111111", "UXX1XXX1X",
                              "UXX1XXX1X", "UX01XX01X", "111111111", "UXX1XXX1X");
  constant \xor\ : \table\ := ("UUUUUUUUU", "UXXXXXXXX", "UX01XX01X", "UX10XX10X", "UXXXXXXXX",
                               "UXXXXXXXX", "UX01XX01X", "UX10XX10X", "UXXXXXXXX");
  constant \matches\ : \table\ := ("UUUUUUUU1", "UXXXXXXX1", "UX10XX101", "UX01XX011", "UXXXXXXX1",
                                   "UXXXXXXX1", "UX10XX101", "UX01XX011", "111111111");
  constant \not\ : \row\ := "UX10XX10X";
  constant \x01\ : \row\ := "XX01XX01X";
  constant \x01z\ : \row\ := "XX01ZX01X";
  constant \ux01\ : \row\ := "UX01XX01X";

  function resolved (s : std_ulogic_vector) return std_ulogic is
    variable result : std_ulogic := 'Z';
  begin
    if s'length = 1 then
      return s(s'low);
    end if;
    for k in s'range loop
      result := \wired\(result)(s(k));
    end loop;
    return result;
  end;

  subtype std_logic is resolved std_ulogic;
  subtype std_logic_vector is (resolved) std_ulogic_vector;
  subtype x01 is resolved std_ulogic range 'X' to '1';
  subtype x01z is resolved std_ulogic range 'X' to 'Z';
  subtype ux01 is resolved std_ulogic range 'U' to '1';
  subtype ux01z is resolved std_ulogic range 'U' to 'Z';

  function rising_edge (signal s : std_ulogic) return boolean;
  function falling_edge (signal s : std_ulogic) return boolean;

--# for NAME, TABLE in "not", not; to_x01, x01; to_x01z, x01z; to_ux01, ux01
  function $NAME (s : std_ulogic) return std_ulogic is begin return \$TABLE\(s); end;
  function $NAME (s : std_ulogic_vector) return std_ulogic_vector is
    alias a : std_ulogic_vector(1 to s'length) is s;
    variable result : std_ulogic_vector(1 to s'length);
  begin
    for k in result'range loop
      result(k) := \$TABLE\(a(k));
    end loop;
    return result;
  end;
--# end

--# for OP, NEGATED, UNIT in and, nand, '1'; or, nor, '0'; xor, xnor, '0'
  function "$OP" (l, r : std_ulogic) return std_ulogic is begin return \$OP\(l)(r); end;
  function "$OP" (l, r : std_ulogic_vector) return std_ulogic_vector is
    alias a : std_ulogic_vector(1 to l'length) is l;
    alias b : std_ulogic_vector(1 to l'length) is r;
    variable result : std_ulogic_vector(1 to l'length);
  begin
    for k in result'range loop
      result(k) := \$OP\(a(k))(b(k));
    end loop;
    return result;
  end;
  function "$OP" (l : std_ulogic_vector) return std_ulogic is
    variable result : std_ulogic := $UNIT;
  begin
    for k in l'range loop
      result := \$OP\(result)(l(k));
    end loop;
    return result;
  end;
  function "$NEGATED" (l, r : std_ulogic) return std_ulogic is begin return not (l $OP r); end;
  function "$NEGATED" (l, r : std_ulogic_vector) return std_ulogic_vector is begin return not (l $OP r); end;
  function "$NEGATED" (l : std_ulogic_vector) return std_ulogic is begin return not ($OP l); end;
--# for EITHER in $OP; $NEGATED
  function "$EITHER" (l : std_ulogic_vector; r : std_ulogic) return std_ulogic_vector is
  begin return l $EITHER std_ulogic_vector'(1 to l'length => r); end;
  function "$EITHER" (l : std_ulogic; r : std_ulogic_vector) return std_ulogic_vector is begin return r $EITHER l; end;
--# end
--# end

  function "??" (l : std_ulogic) return boolean is begin return \x01\(l) = '1'; end;
  function "?=" (l, r : std_ulogic) return std_ulogic is begin return \matches\(l)(r); end;
  function "?=" (l, r : std_ulogic_vector) return std_ulogic is
    alias a : std_ulogic_vector(1 to l'length) is l;
    alias b : std_ulogic_vector(1 to l'length) is r;
    variable result : std_ulogic := '1';
  begin
    for k in a'range loop
      result := result and (a(k) ?= b(k));
    end loop;
    return result;
  end;
--# for T in std_ulogic; std_ulogic_vector
  function "?/=" (l, r : $T) return std_ulogic is begin return not (l ?= r); end;
--# end

  function "sll" (l : std_ulogic_vector; r : integer) return std_ulogic_vector is
    alias a : std_ulogic_vector(1 to l'length) is l;
    constant kept : natural := maximum(l'length - abs r, 0);
    variable result : std_ulogic_vector(1 to l'length) := (others => '0');
  begin
    if r >= 0 then
      result(1 to kept) := a(l'length - kept + 1 to l'length);
    else
      result(l'length - kept + 1 to l'length) := a(1 to kept);
    end if;
    return result;
  end;
  function "rol" (l : std_ulogic_vector; r : integer) return std_ulogic_vector is
    constant count : natural := r mod maximum(l'length, 1);
    alias a : std_ulogic_vector(1 to l'length) is l;
    variable result : std_ulogic_vector(1 to l'length);
  begin
    result(1 to l'length - count) := a(count + 1 to l'length);
    result(l'length - count + 1 to l'length) := a(1 to count);
    return result;
  end;
  function "srl" (l : std_ulogic_vector; r : integer) return std_ulogic_vector is begin return l sll -r; end;
  function "ror" (l : std_ulogic_vector; r : integer) return std_ulogic_vector is begin return l rol -r; end;

  function is_x (s : std_ulogic) return boolean is begin return \x01\(s) = 'X'; end;
  function is_x (s : std_ulogic_vector) return boolean is begin return is_x(xor s); end;

  function to_stdulogic (b : bit) return std_ulogic is begin return std_ulogic'val(2 + bit'pos(b)); end;
  function to_bit (s : std_ulogic; xmap : bit := '0') return bit is
  begin return bit'val(boolean'pos(\x01\(s) = '1' or (is_x(s) and xmap = '1'))); end;
  function to_01 (s : std_ulogic; xmap : std_ulogic := '0') return std_ulogic is
  begin
    if is_x(s) then
      return xmap;
    end if;
    return \x01\(s);
  end;
  function to_01 (s : std_ulogic_vector; xmap : std_ulogic := '0') return std_ulogic_vector is
    variable result : std_ulogic_vector(s'length - 1 downto 0) := to_x01(s);
  begin
    if is_x(s) then
      result := (others => xmap);
    end if;
    return result;
  end;

  function to_bitvector (s : std_ulogic_vector; xmap : bit := '0') return bit_vector is
    alias a : std_ulogic_vector(s'length - 1 downto 0) is s;
    variable result : bit_vector(s'length - 1 downto 0);
  begin
    for k in result'range loop
      result(k) := to_bit(a(k), xmap);
    end loop;
    return result;
  end;
  function to_stdulogicvector (b : bit_vector) return std_ulogic_vector is
    alias a : bit_vector(b'length - 1 downto 0) is b;
    variable result : std_ulogic_vector(b'length - 1 downto 0);
  begin
    for k in result'range loop
      result(k) := to_stdulogic(a(k));
    end loop;
    return result;
  end;
  function to_stdulogicvector (s : std_ulogic_vector) return std_ulogic_vector is
    alias result : std_ulogic_vector(s'length - 1 downto 0) is s;
  begin
    return result;
  end;
  alias to_stdlogicvector is to_stdulogicvector;
  alias to_slv is to_stdulogicvector;
  alias to_bv is to_bitvector;
--# for NAME in to_x01; to_x01z; to_ux01
  function $NAME (b : bit) return std_ulogic is begin return to_stdulogic(b); end;
  function $NAME (b : bit_vector) return std_ulogic_vector is begin return to_x01(to_stdulogicvector(b)); end;
--# end

  function to_bstring (value : std_ulogic_vector) return string is begin return to_string(value); end;
  function to_string (value : real; digits : natural) return string is begin return \fixed\(value, digits); end;
  function to_string (value, unit : time) return string is begin return \in_unit\(value, unit); end;

--# for BASE, BITS in o, 3; h, 4
  function to_$BASEstring (value : std_ulogic_vector) return string is
    constant digits : string(1 to 16) := "0123456789ABCDEF";
    variable result : string(1 to (value'length + $BITS - 1) / $BITS);
    variable bits : std_ulogic_vector(1 to result'length * $BITS) := (others => '0');
    variable part : std_ulogic_vector(1 to $BITS);
    variable digit : natural;
  begin
    if value'length > 0 and value(value'left) = 'Z' then
      bits := (others => 'Z');
    end if;
    bits(bits'high - value'length + 1 to bits'high) := to_x01z(value);
    for k in result'range loop
      part := bits((k - 1) * $BITS + 1 to k * $BITS);
      digit := 0;
      for b in part'range loop
        digit := 2 * digit + bit'pos(to_bit(part(b)));
      end loop;
      if part = (part'range => 'Z') then
        result(k) := 'Z';
      elsif is_x(part) then
        result(k) := 'X';
      else
        result(k) := digits(digit + 1);
      end if;
    end loop;
    return result;
  end;
  procedure $BASEwrite (l : inout line; value : std_ulogic_vector; justified : side := right; field : width := 0) is
  begin
    write(l, to_$BASEstring(value), justified, field);
  end;
  procedure $BASEread (l : inout line; value : out std_ulogic_vector; good : out boolean) is
    variable bits : bit_vector(1 to value'length);
  begin
    $BASEread(l, bits, good);
    value := to_stdulogicvector(bits);
  end;
--# end

  procedure read (l : inout line; value : out std_ulogic_vector; good : out boolean) is
    variable at : natural := 0;
    variable c : character;
  begin
    \skip_blanks\(l);
    for k in value'range loop
      \pass\(l, at, "_");
      \peek\(l, at, c);
      good := false;
      for candidate in std_ulogic loop
        if std_ulogic'image(candidate)(2) = c then
          value(k) := candidate;
          good := true;
        end if;
      end loop;
      exit when not good;
      at := at + 1;
    end loop;
    \drop\(l, at);
  end;
  procedure read (l : inout line; value : out std_ulogic; good : out boolean) is
    variable one : std_ulogic_vector(0 to 0);
  begin
    read(l, one, good);
    value := one(0);
  end;
--# for NAME, T in read, std_ulogic; read, std_ulogic_vector; oread, std_ulogic_vector; hread, std_ulogic_vector
  procedure $NAME (l : inout line; value : out $T) is
    variable good : boolean;
  begin
    $NAME(l, value, good);
    assert good report "the line does not start with a value of the type $T" severity error;
  end;
--# end
--# for T in std_ulogic; std_ulogic_vector
  procedure write (l : inout line; value : $T; justified : side := right; field : width := 0) is
  begin
    write(l, to_string(value), justified, field);
  end;
--# end
end package;
