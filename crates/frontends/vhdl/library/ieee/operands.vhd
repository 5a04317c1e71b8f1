  -- Part of each numeric package, which has given `\bits\` and `\is_signed\` for its vector types.
  function \width\ (x : integer) return natural is begin return 32; end;
  function \wide\ (x : integer; count : integer) return bits is begin return to_bits(word(x), count); end;
  function \word\ (x : integer) return word is begin return word(x); end;
--# for T in $VECTORS
  function \width\ (x : $T) return natural is begin return x'length; end;
  function \wide\ (x : $T; count : integer) return bits is
  begin return extended(\bits\(x), count, sign(\bits\(x), \is_signed\(x))); end;
  function \word\ (x : $T) return word is begin return to_word(\bits\(x), \is_signed\(x)); end;
--# end

--# for L, R in $COMPARED
  function \order\ (l : $L; r : $R) return ordering is
    constant count : natural := maximum(\width\(l), \width\(r));
  begin
    if count <= word_bits then
      return order(\word\(l), \word\(r));
    end if;
    return order(\wide\(l, count + 2), \wide\(r, count + 2));
  end;
  function "=" (l : $L; r : $R) return boolean is begin return \order\(l, r) = equal; end;
  function "/=" (l : $L; r : $R) return boolean is begin return \order\(l, r) /= equal; end;
  function "<" (l : $L; r : $R) return boolean is begin return \order\(l, r) = less; end;
  function ">" (l : $L; r : $R) return boolean is begin return \order\(l, r) = greater; end;
  function "<=" (l : $L; r : $R) return boolean is begin return \order\(l, r) <= equal; end;
  function ">=" (l : $L; r : $R) return boolean is begin return ordering'pos(\order\(l, r)) mod 3 > 0; end;
--# end
