package textio is
  type line is access string;
  type text is file of string;
  type side is (right, left);
  subtype width is natural;
  file input : text open read_mode is "STD_INPUT";
  file output : text open write_mode is "STD_OUTPUT";

  impure function take_line (file f : text) return string;

  procedure readline (file f : text; l : inout line) is
  begin
    deallocate(l);
    l := new string'(take_line(f));
  end;

  procedure writeline (file f : text; l : inout line) is
  begin
    if l = null then
      write(f, (1 => lf));
    else
      write(f, l.all & lf);
      deallocate(l);
    end if;
    l := new string'("");
  end;

  procedure tee (file f : text; l : inout line) is
  begin
    if l /= null then
      write(output, l.all & lf);
    end if;
    writeline(f, l);
  end;

  function justify (value : string; justified : side := right; field : width := 0) return string is
    constant padding : string(1 to field - value'length) := (others => ' ');
  begin
    if justified = right then
      return padding & value;
    end if;
    return value & padding;
  end;

  procedure write (l : inout line; value : string; justified : side := right; field : width := 0) is
    variable old : line := l;
  begin
    if old = null then
      l := new string'(justify(value, justified, field));
    else
      l := new string'(old.all & justify(value, justified, field));
      deallocate(old);
    end if;
  end;

  alias swrite is write [line, string, side, width];

  function \upper\ (value : boolean) return string is
  begin
    if value then
      return "TRUE";
    end if;
    return "FALSE";
  end;

--# for T, IMAGE in bit, to_string; bit_vector, to_string; character, ""&; integer, integer'image; boolean, \upper\
  procedure write (l : inout line; value : $T; justified : side := right; field : width := 0) is
  begin
    write(l, string'($IMAGE(value)), justified, field);
  end;
--# end

  function \fixed\ (value : real; digits : natural) return string is
    type long is range 0 to 9223372036854775807;
    constant places : natural := minimum(digits, 15);
    constant scale : long := 10 ** places;
    variable whole : long := long(abs value);
    variable fraction : long;
  begin
    if real(whole) > abs value then
      whole := whole - 1;
    end if;
    fraction := long((abs value - real(whole)) * real(scale));
    if value < 0.0 then
      return "-" & \fixed\(-value, digits);
    end if;
    return long'image(whole + fraction / scale) & "."
      & long'image(scale + fraction mod scale)(2 to places + 1) & string'(1 to digits - places => '0');
  end;

  procedure write (l : inout line; value : real; justified : side := right; field : width := 0; digits : natural := 0) is
  begin
    if digits = 0 or abs value >= 1.0e18 then
      write(l, real'image(value), justified, field);
    else
      write(l, \fixed\(value, digits), justified, field);
    end if;
  end;

  function \in_unit\ (value, unit : time) return string is
    type long is range 0 to 9223372036854775807;
    variable rest : time := abs value rem unit;
    variable digits : string(1 to 16) := (1 => '.', others => '0');
    variable count : natural := 0;
  begin
    if value < 0 fs then
      return "-" & \in_unit\(-value, unit);
    end if;
    while rest /= 0 fs and count < 15 loop
      count := count + 1;
      digits(count + 1) := character'val(48 + rest / (unit / 10));
      rest := (rest rem (unit / 10)) * 10;
    end loop;
--# for U in fs; ps; ns; us; ms; sec; min; hr
    if unit = 1 $U then
      return long'image(value / unit) & digits(1 to count + minimum(count, 1)) & " $U";
    end if;
--# end
    report "this is not a unit of time" severity failure;
    return "";
  end;

  procedure write (l : inout line; value : time; justified : side := right; field : width := 0; unit : time := ns) is
  begin
    write(l, \in_unit\(value, unit), justified, field);
  end;

  procedure \drop\ (l : inout line; count : natural) is
    variable old : line := l;
  begin
    if count > 0 then
      l := new string'("" & old(old'low + count to old'high));
      deallocate(old);
    end if;
  end;

  -- The character after so many others, or NUL.
  procedure \peek\ (variable l : in line; offset : natural; found : out character) is
  begin
    found := nul;
    if l /= null and offset < l'length then
      found := l(l'low + offset);
    end if;
  end;

  -- Moves `offset` past the characters that are in `set`.
  procedure \pass\ (variable l : in line; offset : inout natural; set : string) is
    variable c : character;
  begin
    scan : loop
      \peek\(l, offset, c);
      for k in set'range loop
        if c = set(k) or (c >= 'A' and c <= 'Z' and character'val(character'pos(c) + 32) = set(k)) then
          offset := offset + 1;
          next scan;
        end if;
      end loop;
      return;
    end loop;
  end;

  constant \blanks\ : string := ' ' & ht & cr & character'val(160);
  constant \digits\ : string := "0123456789_";
  constant \letters\ : string := "abcdefghijklmnopqrstuvwxyz";

  procedure \skip_blanks\ (l : inout line) is
    variable count : natural := 0;
  begin
    \pass\(l, count, \blanks\);
    \drop\(l, count);
  end;

  -- The length of the number at the start of the line; 0 if there is none.
  procedure \number\ (l : inout line; is_real : boolean; count : out natural) is
    variable at, first : natural := 0;
    variable c : character;
  begin
    \skip_blanks\(l);
    \pass\(l, at, "+-");
    first := at;
    \pass\(l, at, \digits\);
    count := 0;
    if first > 1 or at = first then
      return;
    end if;
    \peek\(l, at, c);
    if is_real and c = '.' then
      at := at + 1;
      \pass\(l, at, \digits\);
      \peek\(l, at, c);
    end if;
    count := at;
    if is_real and (c = 'e' or c = 'E') then
      at := at + 1;
      \pass\(l, at, "+-");
      first := at;
      \pass\(l, at, \digits\);
      if at > first then
        count := at;
      end if;
    end if;
  end;

  procedure read (l : inout line; value : out character; good : out boolean) is
  begin
    good := l /= null and l'length > 0;
    if good then
      value := l(l'low);
      \drop\(l, 1);
    end if;
  end;

  procedure read (l : inout line; value : out string; good : out boolean) is
  begin
    good := l /= null and l'length >= value'length;
    if good then
      value := l(l'low to l'low + value'length - 1);
      \drop\(l, value'length);
    end if;
  end;

--# for T, IS_REAL in integer, false; real, true
  procedure read (l : inout line; value : out $T; good : out boolean) is
    variable count : natural;
  begin
    \number\(l, $IS_REAL, count);
    good := count > 0;
    if good then
      value := $T'value(l(l'low to l'low + count - 1));
      \drop\(l, count);
    end if;
  end;
--# end

  procedure read (l : inout line; value : out time; good : out boolean) is
    variable count, unit : natural;
  begin
    \number\(l, true, count);
    good := count > 0;
    \pass\(l, count, \blanks\);
    unit := count;
    \pass\(l, count, \letters\);
    good := good and count > unit;
    if good then
      value := time'value(l(l'low to l'low + count - 1));
      \drop\(l, count);
    end if;
  end;

  procedure read (l : inout line; value : out boolean; good : out boolean) is
    variable as_true, as_false : natural := 0;
  begin
    \skip_blanks\(l);
    \pass\(l, as_true, "true");
    \pass\(l, as_false, "false");
    good := as_true = 4 or as_false = 5;
    if good then
      value := boolean'value(l(l'low to l'low + maximum(as_true, as_false) - 1));
      \drop\(l, maximum(as_true, as_false));
    end if;
  end;

  -- Digits of so many bits each, which may have underscores between them.
  procedure \read_digits\ (l : inout line; value : out bit_vector; bits : positive; good : out boolean) is
    constant count : natural := (value'length + bits - 1) / bits;
    variable all_bits : bit_vector(count * bits - 1 downto 0);
    variable at, digit : natural := 0;
    variable c : character;
  begin
    \skip_blanks\(l);
    good := false;
    for k in count - 1 downto 0 loop
      \pass\(l, at, "_");
      \peek\(l, at, c);
      case c is
        when '0' to '9' => digit := character'pos(c) - 48;
        when 'a' to 'f' | 'A' to 'F' => digit := character'pos(c) mod 32 + 9;
        when others => return;
      end case;
      if digit >= 2 ** bits then
        return;
      end if;
      for b in 0 to bits - 1 loop
        all_bits(k * bits + b) := bit'val(digit / 2 ** b mod 2);
      end loop;
      at := at + 1;
    end loop;
    value := all_bits(value'length - 1 downto 0);
    good := true;
    \drop\(l, at);
  end;

--# for NAME, BITS in read, 1; oread, 3; hread, 4
  procedure $NAME (l : inout line; value : out bit_vector; good : out boolean) is
  begin
    \read_digits\(l, value, $BITS, good);
  end;
--# end

  procedure read (l : inout line; value : out bit; good : out boolean) is
    variable one : bit_vector(0 to 0);
  begin
    read(l, one, good);
    value := one(0);
  end;

--# for NAME, T in read, bit; read, bit_vector; read, boolean; read, character; read, integer; read, real; read, string; read, time; oread, bit_vector; hread, bit_vector
  procedure $NAME (l : inout line; value : out $T) is
    variable good : boolean;
  begin
    $NAME(l, value, good);
    assert good report "the line does not start with a value of the type $T" severity failure;
  end;
--# end
end package;
