-- Two masses joined by a spring, after Wainer's example of explicit equations.
-- Their distance swings at sqrt(f / m1 + f / m2) rad/s, and their centre stays where it is.
--
--     vhdlc two_masses.vhd --run --until 5 --csv masses.csv
entity two_masses is
  generic (m1 : real := 1.0; m2 : real := 3.0; f : real := 12.0);
end entity;

architecture spring of two_masses is
  quantity x1, x2, centre, energy : real;
begin
  break x1 => 1.0, x2 => -0.5, x1'dot => 0.0, x2'dot => 0.0;

  x1'dot'dot == -f * (x1 - x2) / m1;
  x2'dot'dot == -f * (x2 - x1) / m2;
  centre == (m1 * x1 + m2 * x2) / (m1 + m2);
  energy == 0.5 * (m1 * x1'dot ** 2 + m2 * x2'dot ** 2 + f * (x1 - x2) ** 2);
end architecture;
