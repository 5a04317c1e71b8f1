--# for KIND in $KINDS
  subtype $KIND is real;
  subtype $KIND_vector is real_vector;
--# end
--# for N, ACROSS, THROUGH in $NATURES
  nature $N is $ACROSS across $THROUGH through $N_ref reference;
  nature $N_vector is array (natural range <>) of $N;
--# end
