within Modelica;
package Blocks
  package Icons
    partial block Block end Block;
    partial block BooleanBlock end BooleanBlock;
    partial block PartialBooleanBlock end PartialBooleanBlock;
    partial block IntegerBlock end IntegerBlock;
    partial block DiscreteBlock end DiscreteBlock;
  end Icons;

  package Types
    type Init = enumeration(
      NoInit, SteadyState, InitialState, InitialOutput, DoNotUse_InitialIntegratorState);
    type InitPID = Init "In 3.2.3 only, as is the last literal";
    type SimpleController = enumeration(P, PI, PD, PID);
    type LimiterHomotopy = enumeration(NoHomotopy, Linear, UpperLimit, LowerLimit);
    type VariableLimiterHomotopy = enumeration(NoHomotopy, Linear, Fixed);
    type Smoothness = enumeration(
      LinearSegments, ContinuousDerivative, ConstantSegments, MonotoneContinuousDerivative1,
      MonotoneContinuousDerivative2, ModifiedContinuousDerivative);
    type Extrapolation = enumeration(HoldLastPoint, LastTwoPoints, Periodic, NoExtrapolation);
    type TimeEvents = enumeration(Always, AtDiscontinuities, NoTimeEvents);
  end Types;
end Blocks;
