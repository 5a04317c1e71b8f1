package fundamental_constants is
  attribute symbol : string;
  attribute unit : string;
  constant phys_q : real := 1.602176462e-19;
  constant phys_eps0 : real := 8.854187817e-12;
  constant phys_mu0 : real := 4.0e-7 * 3.141592653589793;
  constant phys_k : real := 1.3806503e-23;
  constant phys_gravity : real := 9.80665;
  constant phys_ctok : real := 273.15;
  constant phys_c : real := 299792458.0;
  constant phys_h : real := 6.62606876e-34;
  constant phys_h_over_2_pi : real := phys_h / (2.0 * 3.141592653589793);
--# for NAME, POWER in yocto, -24; zepto, -21; atto, -18; femto, -15; pico, -12; nano, -9; micro, -6; milli, -3; centi, -2; deci, -1; deka, 1; hecto, 2; kilo, 3; mega, 6; giga, 9; tera, 12; peta, 15; exa, 18; zetta, 21; yotta, 24
  constant $NAME : real := 1.0e$POWER;
--# end
end package;

library ieee;

package energy_systems is
--# set KINDS energy; power; periodicity; real_across; real_through
--# set NATURES unspecified, real_across, real_through
--# include natures
  -- The names that the drafts of these packages had for the constants.
--# for OLD, NEW in q, phys_q; k, phys_k; eps0, phys_eps0; mu0, phys_mu0; grav, phys_gravity; ctok, phys_ctok
  alias $OLD is ieee.fundamental_constants.$NEW;
--# end
end package;

package electrical_systems is
--# set KINDS voltage; current; charge; resistance; conductance; capacitance; inductance; mmf; electric_flux; electric_flux_density; electric_field_strength; magnetic_flux; magnetic_flux_density; magnetic_field_strength; reluctance
--# set NATURES electrical, voltage, current; magnetic, mmf, magnetic_flux
--# include natures
  alias ground is electrical_ref;
  alias flux is magnetic_flux;
  alias flux_density is magnetic_flux_density;
  alias field_strength is magnetic_field_strength;
end package;

package mechanical_systems is
--# set KINDS displacement; force; velocity; acceleration; mass; stiffness; damping; momentum; compliance; angle; torque; angular_velocity; angular_acceleration; moment_inertia; angular_momentum; angular_stiffness; angular_damping
--# set NATURES translational, displacement, force; translational_velocity, velocity, force; rotational, angle, torque; rotational_velocity, angular_velocity, torque
--# include natures
  alias anchor is translational_ref;
  alias mmoment_i is moment_inertia;
  alias angular_accel is angular_acceleration;
--# for N in translational; rotational
  alias $N_v is $N_velocity;
  alias $N_v_ref is $N_velocity_ref;
  alias $N_v_vector is $N_velocity_vector;
--# end
end package;

package thermal_systems is
--# set KINDS temperature; heat_flow; thermal_capacitance; thermal_resistance; thermal_conductance
--# set NATURES thermal, temperature, heat_flow
--# include natures
end package;

package fluidic_systems is
--# set KINDS pressure; vflow_rate; mass_flow_rate; volume; density; viscosity; fresistance; fconductance; fcapacitance; inertance
--# set NATURES fluidic, pressure, vflow_rate; compressible_fluidic, pressure, mass_flow_rate
--# include natures
end package;

package radiant_systems is
--# set KINDS luminous_intensity; luminous_flux; illuminance; irradiance
--# set NATURES radiant, luminous_intensity, luminous_flux
--# include natures
  alias optic_flux is luminous_flux;
end package;
