within Modelica;
package Math
  partial function Unary
    input Real u;
    output Real y;
  end Unary;

  function sin extends Unary; external "builtin"; end sin;
  function cos extends Unary; external "builtin"; end cos;
  function tan extends Unary; external "builtin"; end tan;
  function asin extends Unary; external "builtin"; end asin;
  function acos extends Unary; external "builtin"; end acos;
  function atan extends Unary; external "builtin"; end atan;
  function sinh extends Unary; external "builtin"; end sinh;
  function cosh extends Unary; external "builtin"; end cosh;
  function tanh extends Unary; external "builtin"; end tanh;
  function exp extends Unary; external "builtin"; end exp;
  function log extends Unary; external "builtin"; end log;
  function log10 extends Unary; external "builtin"; end log10;

  function atan2
    input Real u1;
    input Real u2;
    output Real y;
    external "builtin";
  end atan2;

  function asinh
    extends Unary;
  algorithm
    y := if u < 0 then -log(sqrt(u^2 + 1) - u) else log(sqrt(u^2 + 1) + u);
  end asinh;

  function acosh
    extends Unary;
  algorithm
    y := log(sqrt(u^2 - 1) + u);
  end acosh;
end Math;
