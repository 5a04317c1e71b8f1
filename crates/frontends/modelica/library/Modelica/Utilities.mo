within Modelica;
package Utilities
  package Streams
    function print "Writes a line to standard output"
      input String string = "";
      external "C" ModelicaInternal_print(string);
    end print;

    function error "Fails like an assertion"
      input String string;
      external "C" ModelicaError(string);
    end error;
  end Streams;
end Utilities;
