library ieee;
use ieee.std_logic_1164.all;

package std_logic_misc is
--# for OP in and; nand; or; nor; xor; xnor
  function $OP_reduce (arg : std_ulogic_vector) return ux01 is begin return $OP arg; end;
--# end
end package;
