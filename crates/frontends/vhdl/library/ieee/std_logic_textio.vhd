library ieee;

package std_logic_textio is
--# for NAME in read; oread; hread; write; owrite; hwrite
  alias $NAME is ieee.std_logic_1164.$NAME;
--# end
end package;
