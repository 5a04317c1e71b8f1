-- What the other built-in packages are made of. A subprogram without a body is the compiler's.
package primitives is
  type word is range -9223372036854775807 - 1 to 9223372036854775807;
--# for F in and; or; xor; left; right; add; subtract; multiply
  function word_$F (a, b : word) return word;
--# end
--# for F in ln; asin; acos; atan; asinh; acosh; atanh; truncate
  function $F (x : real) return real;
--# end
  function atan2 (y, x : real) return real;
end package;
