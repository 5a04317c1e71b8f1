-- Arithmetic on plain vectors, which are read as signed or as unsigned.
library ieee;
use ieee.std_logic_1164.all;
use ieee.binary.all;
use std.primitives.all;

package $PACKAGE is
  function \bits\ (x : bits) return bits is begin return x; end;
  function \is_signed\ (x : bits) return boolean is begin return $IS_SIGNED; end;
--# set VECTORS bits
--# set COMPARED bits, bits; bits, integer; integer, bits
--# include operands
  function \wide\ (x : std_ulogic; count : integer) return bits is begin return extended((0 => x), count, '0'); end;

--# for OP, SUBTRACTS in +, 0; -, 1
  function "$OP" (l, r : bits) return bits is
  begin return sum(\wide\(l, maximum(l'length, r'length)), \wide\(r, maximum(l'length, r'length)), $SUBTRACTS); end;
--# for OTHER in integer; std_ulogic
  function "$OP" (l : bits; r : $OTHER) return bits is begin return sum(l, \wide\(r, l'length), $SUBTRACTS); end;
  function "$OP" (l : $OTHER; r : bits) return bits is begin return sum(\wide\(l, r'length), r, $SUBTRACTS); end;
--# end
  function "$OP" (l : bits) return bits is begin return negated(l, $SUBTRACTS = 1); end;
--# end
  function "*" (l, r : bits) return bits is begin return product(\wide\(l, l'length + r'length), \wide\(r, l'length + r'length)); end;
  function "abs" (l : bits) return bits is begin return negated(l, $IS_SIGNED and is_negative(l)); end;
  function shl (arg, count : bits) return bits is
  begin return shifted_left(arg, integer(minimum(known(to_word(count, false)), arg'length)), '0'); end;
  function shr (arg, count : bits) return bits is
  begin return shifted_left(arg, -integer(minimum(known(to_word(count, false)), arg'length)), sign(arg, $IS_SIGNED)); end;
  function $TO_INTEGER (arg : bits) return integer is begin return integer(known(\word\(arg))); end;
end package;
