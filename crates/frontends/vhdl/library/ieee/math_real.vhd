use std.primitives.all;

package math_real is
  constant math_e : real := 2.718281828459045;
  constant math_1_over_e : real := 1.0 / math_e;
  constant math_pi : real := 3.141592653589793;
  constant math_2_pi : real := 2.0 * math_pi;
  constant math_1_over_pi : real := 1.0 / math_pi;
  constant math_pi_over_2 : real := math_pi / 2.0;
  constant math_pi_over_3 : real := math_pi / 3.0;
  constant math_pi_over_4 : real := math_pi / 4.0;
  constant math_3_pi_over_2 : real := 1.5 * math_pi;
  constant math_log_of_2 : real := 0.6931471805599453;
  constant math_log_of_10 : real := 2.302585092994046;
  constant math_log2_of_e : real := 1.4426950408889634;
  constant math_log10_of_e : real := 0.4342944819032518;
  constant math_sqrt_2 : real := 1.4142135623730951;
  constant math_1_over_sqrt_2 : real := math_sqrt_2 / 2.0;
  constant math_sqrt_pi : real := 1.772453850905516;
  constant math_deg_to_rad : real := math_pi / 180.0;
  constant math_rad_to_deg : real := 180.0 / math_pi;

--# for F in sqrt; exp; log10; sin; cos; tan; sinh; cosh; tanh; floor; ceil; round
  function $F (x : real) return real;
--# end
--# for F, PRIMITIVE in log, ln; arcsin, asin; arccos, acos; arcsinh, asinh; arccosh, acosh; arctanh, atanh; trunc, truncate
  function $F (x : real) return real is begin return $PRIMITIVE(x); end;
--# end
  function "mod" (x, y : real) return real;
  function "**" (x, y : real) return real;
  function "**" (x : integer; y : real) return real is begin return real(x) ** y; end;
  function arctan (y : real) return real is begin return atan(y); end;
  function arctan (y, x : real) return real is begin return atan2(y, x); end;
  function log (x, base : real) return real is begin return ln(x) / ln(base); end;
  function realmax (x, y : real) return real is begin return maximum(x, y); end;
  function realmin (x, y : real) return real is begin return minimum(x, y); end;
  function sign (x : real) return real is begin return real(boolean'pos(x > 0.0)) - real(boolean'pos(x < 0.0)); end;
  function cbrt (x : real) return real is begin return sign(x) * (abs x) ** (1.0 / 3.0); end;

  -- Exact at the powers of two, since widths are worked out as `ceil(log2(real(n)))`.
  function log2 (x : real) return real is
    constant near : real := ln(x) / math_log_of_2;
  begin
    if 2.0 ** round(near) = x then
      return round(near);
    end if;
    return near;
  end;

  -- L'Ecuyer's combined generator, from "Efficient and Portable Combined Random Number Generators".
  procedure uniform (variable seed1, seed2 : inout positive; variable x : out real) is
  begin
    seed1 := integer(40014 * word(seed1) mod 2147483563);
    seed2 := integer(40692 * word(seed2) mod 2147483399);
    x := real((seed1 - seed2 - 1) mod 2147483562 + 1) * 4.656613e-10;
  end;
end package;
