-- The arithmetic behind all numeric packages. Results are indexed down to 0, and are all 'X' if an
-- operand holds anything but 0, 1, L and H.
library ieee;
use ieee.std_logic_1164.all;
use std.primitives.all;

package binary is
  subtype bits is std_ulogic_vector;

  -- A vector of no more bits than this is worked on as a word.
  constant word_bits : natural := 62;
  constant unknown : word := word'low;

  -- '0', '1', 'L' and 'H' stand at 2, 3, 6 and 7, so no table is needed.
  function digit (s : std_ulogic) return word is begin return word_and(std_ulogic'pos(s), 1); end;
  function doubt (s : std_ulogic) return word is begin return word_and(word_xor(std_ulogic'pos(s), 2), 10); end;
  function lowest (w : word) return std_ulogic is begin return std_ulogic'val(word_and(w, 1) + 2); end;

  function to_bits (w : word; count : integer) return bits is
    variable result : bits(count - 1 downto 0);
  begin
    for k in result'range loop
      result(k) := lowest(word_right(w, word(minimum(k, 63))));
    end loop;
    return result;
  end;

  function extended (v : bits; count : integer; fill : std_ulogic) return bits is
    alias a : bits(v'length - 1 downto 0) is v;
    constant kept : integer := minimum(count, v'length);
    variable result : bits(count - 1 downto 0);
  begin
    if count <= v'length then
      result := a(count - 1 downto 0);
      return result;
    end if;
    result := (others => fill);
    result(kept - 1 downto 0) := a(kept - 1 downto 0);
    return result;
  end;

  -- The digit that stands to the left of all others.
  function sign (v : bits; is_signed : boolean) return std_ulogic is
  begin
    if is_signed and v'length > 0 then
      return v(v'left);
    end if;
    return '0';
  end;

  function to_word (v : bits; is_signed : boolean) return word is
    variable value, seen : word := 0;
  begin
    if is_signed and v'length > 0 then
      value := -digit(v(v'left));
    end if;
    for k in v'range loop
      value := word_or(word_left(value, 1), digit(v(k)));
      seen := word_or(seen, doubt(v(k)));
      if v'length > word_bits then
        value := maximum(minimum(value, 2 ** word_bits - 1), -2 ** word_bits + 1);
      end if;
    end loop;
    if seen /= 0 or v'length = 0 then
      return unknown;
    end if;
    return value;
  end;

  function known (w : word) return word is
  begin
    if w = unknown then
      report "a vector that is not all 0 and 1 is read as the number 0" severity warning;
      return 0;
    end if;
    return w;
  end;

  -- Both have one length.
  function sum (l, r : bits; subtracts : word) return bits is
    alias a : bits(l'length - 1 downto 0) is l;
    alias b : bits(l'length - 1 downto 0) is r;
    variable result : bits(l'length - 1 downto 0);
    variable total : word;
    variable carry : word := subtracts;
    variable seen : word := 0;
  begin
    for k in result'reverse_range loop
      total := word_add(word_add(digit(a(k)), word_xor(digit(b(k)), subtracts)), carry);
      seen := word_or(seen, word_or(doubt(a(k)), doubt(b(k))));
      result(k) := lowest(total);
      carry := word_right(total, 1);
    end loop;
    if seen /= 0 then
      result := (others => 'X');
    end if;
    return result;
  end;

  function negated (v : bits; is_wanted : boolean) return bits is
  begin return sum(to_bits(0, v'length), v, word(boolean'pos(is_wanted))); end;

  function is_negative (v : bits) return boolean is begin return to_x01(sign(v, true)) = '1'; end;

  -- Both have the length of the result.
  function product (l, r : bits) return bits is
    constant count : natural := l'length;
    alias b : bits(count - 1 downto 0) is r;
    variable result : bits(count - 1 downto 0) := (others => '0');
  begin
    if is_x(l) or is_x(r) then
      result := (others => 'X');
    elsif count <= word_bits then
      result := to_bits(word_multiply(to_word(l, false), to_word(r, false)), count);
    else
      for k in b'range loop
        if digit(b(k)) = 1 then
          result := sum(result, l sll k, 0);
        end if;
      end loop;
    end if;
    return result;
  end;

  type division is (quotient, remainder, modulus);

  -- Both have one length, a sign, and a bit to spare.
  function divided (l, r : bits; wanted : division) return bits is
    constant count : natural := l'length;
    constant divisor : bits(count - 1 downto 0) := negated(r, is_negative(r));
    constant signs_differ : boolean := is_negative(l) /= is_negative(r);
    variable result : bits(count - 1 downto 0) := negated(l, is_negative(l));
    variable rest, less : bits(count - 1 downto 0) := (others => '0');
  begin
    if is_x(l) or is_x(r) then
      result := (others => 'X');
      return result;
    end if;
    assert divisor /= rest report "a vector is divided by zero" severity failure;
    if count <= word_bits and divisor /= rest then
      rest := to_bits(to_word(result, false) rem to_word(divisor, false), count);
      result := to_bits(to_word(result, false) / to_word(divisor, false), count);
    else
      for k in result'range loop
        rest := rest(count - 2 downto 0) & result(k);
        less := sum(rest, divisor, 1);
        result(k) := not less(count - 1);
        if result(k) = '1' then
          rest := less;
        end if;
      end loop;
    end if;
    if wanted = quotient then
      return negated(result, signs_differ);
    elsif wanted = modulus and signs_differ and (or rest) = '1' then
      return sum(negated(rest, is_negative(l)), r, 0);
    end if;
    return negated(rest, is_negative(l));
  end;

  type ordering is (less, equal, greater, unordered);

  function order (l, r : word) return ordering is
  begin
    if l = unknown or r = unknown then
      return unordered;
    end if;
    return ordering'val(boolean'pos(l >= r) + boolean'pos(l > r));
  end;

  -- Both have one length, a sign, and a bit to spare.
  function order (l, r : bits) return ordering is begin return order(to_word(sum(l, r, 1), true), 0); end;

  function shifted_left (v : bits; count : integer; fill : std_ulogic) return bits is
    alias a : bits(v'length - 1 downto 0) is v;
    constant kept : natural := maximum(v'length - abs count, 0);
    variable result : bits(v'length - 1 downto 0) := (others => fill);
  begin
    if count >= 0 then
      result(v'length - 1 downto v'length - kept) := a(kept - 1 downto 0);
    else
      result(kept - 1 downto 0) := a(v'length - 1 downto v'length - kept);
    end if;
    return result;
  end;

  function descending (v : bits) return bits is begin return extended(v, v'length, '0'); end;
end package;
