within Modelica;
package Constants
  extends ModelicaServices.Machine;

  constant Real pi = 3.141592653589793;
  constant Real e = 2.718281828459045;
  constant Real gamma = 0.5772156649015329 "Euler and Mascheroni's";
  constant Real D2R = pi/180;
  constant Real R2D = 180/pi;

  // The defining constants of the SI, and what follows from them.
  constant Real c = 299792458 "Speed of light";
  constant Real h = 6.62607015e-34 "Planck's";
  constant Real q = 1.602176634e-19 "Elementary charge";
  constant Real k = 1.380649e-23 "Boltzmann's";
  constant Real N_A = 6.02214076e23 "Avogadro's";
  constant Real F = N_A*q "Faraday's";
  constant Real R = N_A*k "Of a molar gas";
  constant Real sigma = 2/15*pi^5*k^4/h^3/c^2 "Stefan and Boltzmann's";

  constant Real G = 6.6743e-11 "Newton's";
  constant Real g_n = 9.80665 "Standard gravity";
  constant Real mu_0 = 1.25663706212e-6;
  constant Real mue_0 = mu_0 "The spelling of 3.2.3";
  constant Real epsilon_0 = 1/mu_0/c^2;
  constant Real T_zero = -273.15 "Absolute zero in degrees Celsius";
end Constants;
