library ieee;
use ieee.std_logic_1164.all;
use ieee.binary.all;
use std.primitives.all;
use std.textio.all;

package $PACKAGE is
--# for T, IS_SIGNED in unsigned, false; signed, true
  type $T is array (natural range <>) of $ELEMENT;
  function \bits\ (x : $T) return bits is begin return $TO_BITS($VECTOR(x)); end;
  function \$T\ (x : bits) return $T is begin return $T($FROM_BITS(x)); end;
  function \is_signed\ (x : $T) return boolean is begin return $IS_SIGNED; end;
  subtype unresolved_$T is $T;
  subtype u_$T is $T;
--# end
--# set VECTORS unsigned; signed
--# set COMPARED unsigned, unsigned; signed, signed; unsigned, natural; natural, unsigned; signed, integer; integer, signed
--# include operands

--# for T, N in unsigned, natural; signed, integer
  function to_integer (arg : $T) return $N is begin return integer(known(\word\(arg))); end;
  function to_$T (arg : $N; size : natural) return $T is begin return \$T\(\wide\(arg, size)); end;
  function to_$T (arg : $N; size_res : $T) return $T is begin return to_$T(arg, size_res'length); end;

--# for OP, SUBTRACTS in +, 0; -, 1
  function "$OP" (l, r : $T) return $T is
  begin return \$T\(sum(\wide\(l, maximum(l'length, r'length)), \wide\(r, maximum(l'length, r'length)), $SUBTRACTS)); end;
  function "$OP" (l : $T; r : $N) return $T is begin return \$T\(sum(\bits\(l), \wide\(r, l'length), $SUBTRACTS)); end;
  function "$OP" (l : $N; r : $T) return $T is begin return \$T\(sum(\wide\(l, r'length), \bits\(r), $SUBTRACTS)); end;
  function "$OP" (l : $T; r : $ELEMENT) return $T is begin return $T(unsigned(l) $OP unsigned'(0 => r)); end;
--# end
  function "+" (l : $ELEMENT; r : $T) return $T is begin return r + l; end;
  function "*" (l, r : $T) return $T is
  begin return \$T\(product(\wide\(l, l'length + r'length), \wide\(r, l'length + r'length))); end;
  function "*" (l : $T; r : $N) return $T is begin return l * to_$T(r, l'length); end;
  function "*" (l : $N; r : $T) return $T is begin return to_$T(l, r'length) * r; end;

--# for OP, WANTED, SIZED in /, quotient, l; rem, remainder, r; mod, modulus, r
--# for L, R, LIKE in $T, $T, $SIZED; $T, $N, l; $N, $T, r
  function "$OP" (l : $L; r : $R) return $T is
    constant count : natural := maximum(\width\(l), \width\(r)) + 2;
  begin
    return \$T\(extended(divided(\wide\(l, count), \wide\(r, count), $WANTED), $LIKE'length, '0'));
  end;
--# end
--# end

  function "not" (l : $T) return $T is begin return \$T\(descending(not \bits\(l))); end;
--# for OP in and; or; xor; nand; nor; xnor
  function "$OP" (l, r : $T) return $T is begin return \$T\(descending(\bits\(l) $OP \bits\(r))); end;
  function "$OP" (l : $T; r : $ELEMENT) return $T is begin return l $OP $T'(1 to l'length => r); end;
  function "$OP" (l : $ELEMENT; r : $T) return $T is begin return r $OP l; end;
  function "$OP" (l : $T) return $ELEMENT is begin return \$T\((0 => $OP \bits\(l)))(0); end;
--# end

  function "sll" (arg : $T; count : integer) return $T is begin return \$T\(shifted_left(\bits\(arg), count, '0')); end;
  function "srl" (arg : $T; count : integer) return $T is begin return arg sll -count; end;
  function "rol" (arg : $T; count : integer) return $T is begin return \$T\(descending(\bits\(arg) rol count)); end;
  function "ror" (arg : $T; count : integer) return $T is begin return arg rol -count; end;
  function shift_left (arg : $T; count : natural) return $T is begin return arg sll count; end;
  function shift_right (arg : $T; count : natural) return $T is
  begin return \$T\(shifted_left(\bits\(arg), -count, sign(\bits\(arg), \is_signed\(arg)))); end;
  function rotate_left (arg : $T; count : natural) return $T is begin return arg rol count; end;
  function rotate_right (arg : $T; count : natural) return $T is begin return arg ror count; end;
  function "sra" (arg : $T; count : integer) return $T is
  begin return shift_left(shift_right(arg, maximum(count, 0)), maximum(-count, 0)); end;
  function "sla" (arg : $T; count : integer) return $T is begin return arg sra -count; end;

--# for NAME, OP in minimum, <; maximum, >
  function $NAME (l, r : $T) return $T is
  begin
    if l $OP r then
      return \$T\(\wide\(l, maximum(l'length, r'length)));
    end if;
    return \$T\(\wide\(r, maximum(l'length, r'length)));
  end;
  function $NAME (l : $T; r : $N) return $T is begin return $NAME(l, to_$T(r, l'length)); end;
  function $NAME (l : $N; r : $T) return $T is begin return $NAME(r, l); end;
--# end

--# for END, ORDER in left, range; right, reverse_range
  function find_$ENDmost (arg : $T; y : $ELEMENT) return integer is
  begin
    for k in arg'$ORDER loop
      if (\bits\($T'(0 => arg(k))) ?= \bits\($T'(0 => y))) = '1' then
        return k;
      end if;
    end loop;
    return -1;
  end;
--# end

  function is_x (s : $T) return boolean is begin return is_x(\bits\(s)); end;
  function to_01 (s : $T; xmap : std_ulogic := '0') return $T is begin return \$T\(to_01(\bits\(s), xmap)); end;
  function std_match (l, r : $T) return boolean is begin return l'length = r'length and (\bits\(l) ?= \bits\(r)) = '1'; end;
  function to_bstring (value : $T) return string is begin return to_string(value); end;
  function to_hstring (value : $T) return string is begin return to_hstring(\wide\(value, (value'length + 3) / 4 * 4)); end;
  procedure hwrite (l : inout line; value : $T; justified : side := right; field : width := 0) is
  begin
    write(l, to_hstring(value), justified, field);
  end;
--# for NAME in read; hread
  procedure $NAME (l : inout line; value : out $T) is
    variable digits : bits(value'length - 1 downto 0);
  begin
    $NAME(l, digits);
    value := \$T\(digits);
  end;
--# end
  procedure write (l : inout line; value : $T; justified : side := right; field : width := 0) is
  begin
    write(l, to_string(value), justified, field);
  end;
--# end

  function resize (arg : unsigned; new_size : natural) return unsigned is begin return \unsigned\(\wide\(arg, new_size)); end;
  function resize (arg : signed; new_size : natural) return signed is
    variable result : bits(new_size - 1 downto 0) := \wide\(arg, new_size);
  begin
    if new_size > 0 then
      result(new_size - 1) := sign(\bits\(arg), true);
    end if;
    return \signed\(result);
  end;
--# for T in unsigned; signed
  function resize (arg, size_res : $T) return $T is begin return resize(arg, size_res'length); end;
--# end
  function "-" (arg : signed) return signed is begin return \signed\(negated(\bits\(arg), true)); end;
  function "abs" (arg : signed) return signed is begin return \signed\(negated(\bits\(arg), is_negative(\bits\(arg)))); end;
  function std_match (l, r : std_ulogic) return boolean is begin return (l ?= r) = '1'; end;
  function std_match (l, r : std_ulogic_vector) return boolean is begin return l'length = r'length and (l ?= r) = '1'; end;
end package;
