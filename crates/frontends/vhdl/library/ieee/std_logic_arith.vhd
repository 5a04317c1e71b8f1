library ieee;
use ieee.std_logic_1164.all;
use ieee.binary.all;
use std.primitives.all;

package std_logic_arith is
  subtype small_int is integer range 0 to 1;
--# for T, IS_SIGNED in unsigned, false; signed, true
  type $T is array (natural range <>) of std_logic;
  function \bits\ (x : $T) return bits is begin return bits(x); end;
  function \is_signed\ (x : $T) return boolean is begin return $IS_SIGNED; end;
--# end
--# set VECTORS unsigned; signed
--# set COMPARED unsigned, unsigned; signed, signed; unsigned, signed; signed, unsigned; unsigned, integer; integer, unsigned; signed, integer; integer, signed
--# include operands
  function \wide\ (x : std_ulogic; count : integer) return bits is begin return extended((0 => x), count, '0'); end;
  function \word\ (x : std_ulogic) return word is begin return to_word((0 => x), false); end;

  -- An unsigned operand beside a signed one counts one bit more.
--# for L, R, T, A, B in unsigned, unsigned, unsigned, l'length, r'length; signed, signed, signed, l'length, r'length; unsigned, signed, signed, l'length + 1, r'length; signed, unsigned, signed, l'length, r'length + 1
--# for RESULT in $T; std_logic_vector
  function "*" (l : $L; r : $R) return $RESULT is begin return $RESULT(product(\wide\(l, $A + $B), \wide\(r, $A + $B))); end;
--# for OP, SUBTRACTS in +, 0; -, 1
  function "$OP" (l : $L; r : $R) return $RESULT is
  begin return $RESULT(sum(\wide\(l, maximum($A, $B)), \wide\(r, maximum($A, $B)), $SUBTRACTS)); end;
--# end
--# end
--# end

--# for T in unsigned; signed
--# for RESULT in $T; std_logic_vector
--# for OP, SUBTRACTS in +, 0; -, 1
--# for OTHER in integer; std_ulogic
  function "$OP" (l : $T; r : $OTHER) return $RESULT is begin return $RESULT(sum(bits(l), \wide\(r, l'length), $SUBTRACTS)); end;
  function "$OP" (l : $OTHER; r : $T) return $RESULT is begin return $RESULT(sum(\wide\(l, r'length), bits(r), $SUBTRACTS)); end;
--# end
--# end
  function "+" (l : $T) return $RESULT is begin return $RESULT(l); end;
--# end
  function shl (arg : $T; count : unsigned) return $T is
  begin return $T(shifted_left(bits(arg), integer(minimum(known(\word\(count)), arg'length)), '0')); end;
  function shr (arg : $T; count : unsigned) return $T is
  begin return $T(shifted_left(bits(arg), -integer(minimum(known(\word\(count)), arg'length)), sign(bits(arg), \is_signed\(arg)))); end;
--# end

--# for RESULT in signed; std_logic_vector
  function "-" (l : signed) return $RESULT is begin return $RESULT(negated(bits(l), true)); end;
  function "abs" (l : signed) return $RESULT is begin return $RESULT(negated(bits(l), is_negative(bits(l)))); end;
--# end

--# for T in integer; unsigned; signed; std_ulogic
  function conv_integer (arg : $T) return integer is begin return integer(known(\word\(arg))); end;
--# for RESULT in unsigned; signed; std_logic_vector
  function conv_$RESULT (arg : $T; size : integer) return $RESULT is begin return $RESULT(to_01(\wide\(arg, size), 'X')); end;
--# end
--# end
  function ext (arg : std_logic_vector; size : integer) return std_logic_vector is begin return \wide\(unsigned(arg), size); end;
  function sxt (arg : std_logic_vector; size : integer) return std_logic_vector is begin return \wide\(signed(arg), size); end;
end package;
