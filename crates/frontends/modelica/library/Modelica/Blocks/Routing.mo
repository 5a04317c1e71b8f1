within Modelica.Blocks;
package Routing
  import Modelica.Blocks.Interfaces.{RealInput, RealOutput};

  block RealPassThrough
    extends Interfaces.SISO(y = u);
  end RealPassThrough;

  block BooleanPassThrough
    extends Interfaces.partialBooleanSISO(y = u);
  end BooleanPassThrough;

  block Replicator
    extends Interfaces.SIMO(y = fill(u, nout));
  end Replicator;

  block Multiplex2
    parameter Integer n1 = 1, n2 = 1;
    RealInput u1[n1], u2[n2];
    RealOutput y[n1 + n2] = cat(1, u1, u2);
  end Multiplex2;

  block Multiplex3
    parameter Integer n1 = 1, n2 = 1, n3 = 1;
    RealInput u1[n1], u2[n2], u3[n3];
    RealOutput y[n1 + n2 + n3] = cat(1, u1, u2, u3);
  end Multiplex3;

  block DeMultiplex2
    parameter Integer n1 = 1, n2 = 1;
    RealInput u[n1 + n2];
    RealOutput y1[n1] = u[1:n1], y2[n2] = u[n1 + 1:end];
  end DeMultiplex2;

  block DeMultiplex3
    parameter Integer n1 = 1, n2 = 1, n3 = 1;
    RealInput u[n1 + n2 + n3];
    RealOutput y1[n1] = u[1:n1], y2[n2] = u[n1 + 1:n1 + n2], y3[n3] = u[n1 + n2 + 1:end];
  end DeMultiplex3;
end Routing;
