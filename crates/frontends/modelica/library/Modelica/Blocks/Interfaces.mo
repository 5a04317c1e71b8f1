within Modelica.Blocks;
package Interfaces
  connector RealInput = input Real;
  connector RealOutput = output Real;
  connector RealVectorInput = input Real;
  connector IntegerInput = input Integer;
  connector IntegerOutput = output Integer;
  connector IntegerVectorInput = input Integer;
  connector BooleanInput = input Boolean;
  connector BooleanOutput = output Boolean;
  connector BooleanVectorInput = input Boolean;
  connector RealVectorOutput = output Real;

  partial block SO
    RealOutput y;
  end SO;

  partial block MO
    parameter Integer nout = 1;
    RealOutput y[nout];
  end MO;

  partial block SISO
    RealInput u;
    RealOutput y;
  end SISO;

  partial block SI2SO
    RealInput u1, u2;
    RealOutput y;
  end SI2SO;

  partial block SIMO
    RealInput u;
    extends MO;
  end SIMO;

  partial block MISO
    parameter Integer nin = 1;
    RealInput u[nin];
    RealOutput y;
  end MISO;

  partial block MIMO
    parameter Integer nin = 1;
    RealInput u[nin];
    extends MO;
  end MIMO;

  partial block MIMOs
    parameter Integer n = 1;
    RealInput u[n];
    RealOutput y[n];
  end MIMOs;

  partial block PartialRealMISO
    parameter Integer nu = 0;
    parameter Integer significantDigits = 3 "Only for drawings";
    RealInput u[nu];
    RealOutput y;
  end PartialRealMISO;

  partial block SVcontrol
    RealInput u_s "Set point";
    RealInput u_m "Measurement";
    RealOutput y;
  end SVcontrol;

  partial block SignalSource
    extends SO;
    parameter Real offset = 0;
    parameter SI.Time startTime = 0 "Before it, the output is the offset";
  end SignalSource;

  partial block IntegerSO
    IntegerOutput y;
  end IntegerSO;

  partial block partialBooleanSO
    BooleanOutput y;
  end partialBooleanSO;

  partial block partialBooleanSI
    BooleanInput u;
  end partialBooleanSI;

  partial block partialBooleanSISO
    BooleanInput u;
    BooleanOutput y;
  end partialBooleanSISO;

  partial block partialBooleanSI2SO
    BooleanInput u1, u2;
    BooleanOutput y;
  end partialBooleanSI2SO;

  partial block partialBooleanComparison
    RealInput u1, u2;
    BooleanOutput y;
  end partialBooleanComparison;

  partial block partialBooleanThresholdComparison
    parameter Real threshold = 0;
    RealInput u;
    BooleanOutput y;
  end partialBooleanThresholdComparison;

  partial block partialBooleanSource = partialBooleanSO;
  partial block BooleanSignalSource = partialBooleanSO;
  partial block BooleanSISO = partialBooleanSISO;

  partial block DiscreteBlock
    parameter SI.Time samplePeriod(start = 0.1);
    parameter SI.Time startTime = 0;
  protected
    Boolean sampleTrigger = sample(startTime, samplePeriod);
  end DiscreteBlock;

  partial block DiscreteSISO
    extends DiscreteBlock;
    extends SISO;
  end DiscreteSISO;
end Interfaces;
