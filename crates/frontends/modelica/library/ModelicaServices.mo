package ModelicaServices "What the standard library asks of each tool"
  package Machine
    constant Real eps = 1e-15;
    constant Real small = 1e-60;
    constant Real inf = 1e60;
    constant Integer Integer_inf = 2147483647;
  end Machine;
end ModelicaServices;
