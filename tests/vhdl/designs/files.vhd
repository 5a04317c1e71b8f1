-- Text files and files of values, written and read back.
library ieee;
use ieee.std_logic_1164.all;
use ieee.std_logic_textio.all;
use std.textio.all;

entity tb is
end entity;

architecture test of tb is
  type sample is record at : time; level : real; count : integer; end record;
  type sample_file is file of sample;
begin
  process
    file notes : text;
    file samples : sample_file;
    variable l : line;
    variable status : file_open_status;
    variable n : integer;
    variable x : real;
    variable t : time;
    variable byte : std_logic_vector(7 downto 0);
    variable good : boolean;
    variable one : sample;
  begin
    file_open(status, notes, "absent.txt");
    assert status = name_error;
    file_open(notes, "notes.txt", write_mode);
    write(l, -12, right, 5);
    write(l, 3.14159, right, 6, 2);
    write(l, 1500 ps, right, 8);
    hwrite(l, std_logic_vector'(x"A5"), right, 3);
    assert l.all = "  -12  3.14  1.5 ns A5";
    writeline(notes, l);
    file_close(notes);
    file_open(notes, "notes.txt");
    readline(notes, l);
    read(l, n);
    read(l, x);
    read(l, t);
    hread(l, byte);
    read(l, one.count, good);
    assert n = -12 and x = 3.14 and t = 1.5 ns and byte = x"A5" and not good and endfile(notes);

    file_open(samples, "samples.bin", write_mode);
    write(samples, (2 ms, -0.1, -5));
    file_close(samples);
    file_open(samples, "samples.bin");
    read(samples, one);
    assert one = (2 ms, -0.1, -5);
    write(l, string'("note: done"));
    writeline(output, l);
    wait;
  end process;
end architecture;
