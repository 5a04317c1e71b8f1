within Modelica.Blocks;
package Logical
  block And
    extends Interfaces.partialBooleanSI2SO(y = u1 and u2);
  end And;

  block Or
    extends Interfaces.partialBooleanSI2SO(y = u1 or u2);
  end Or;

  block Xor
    extends Interfaces.partialBooleanSI2SO(y = u1 <> u2);
  end Xor;

  block Nand
    extends Interfaces.partialBooleanSI2SO(y = not u1 or not u2);
  end Nand;

  block Nor
    extends Interfaces.partialBooleanSI2SO(y = not u1 and not u2);
  end Nor;

  block Not
    extends Interfaces.partialBooleanSISO(y = not u);
  end Not;

  block Greater
    extends Interfaces.partialBooleanComparison(y = u1 > u2);
  end Greater;

  block GreaterThreshold
    extends Interfaces.partialBooleanThresholdComparison(y = u > threshold);
  end GreaterThreshold;

  block GreaterEqual
    extends Interfaces.partialBooleanComparison(y = u1 >= u2);
  end GreaterEqual;

  block GreaterEqualThreshold
    extends Interfaces.partialBooleanThresholdComparison(y = u >= threshold);
  end GreaterEqualThreshold;

  block Less
    extends Interfaces.partialBooleanComparison(y = u1 < u2);
  end Less;

  block LessThreshold
    extends Interfaces.partialBooleanThresholdComparison(y = u < threshold);
  end LessThreshold;

  block LessEqual
    extends Interfaces.partialBooleanComparison(y = u1 <= u2);
  end LessEqual;

  block LessEqualThreshold
    extends Interfaces.partialBooleanThresholdComparison(y = u <= threshold);
  end LessEqualThreshold;

  partial block Remembering
    extends Interfaces.partialBooleanSISO;
    parameter Boolean pre_u_start = false;
  protected
    Boolean seen(start = pre_u_start, fixed = true) = u;
  end Remembering;

  block Pre
    extends Remembering(y = pre(seen));
  end Pre;

  block Edge
    extends Remembering(y = edge(seen));
  end Edge;

  block FallingEdge
    extends Remembering(y = pre(seen) and not seen);
  end FallingEdge;

  block Change
    extends Remembering(y = change(seen));
  end Change;

  block Switch
    extends Interfaces.SO;
    Interfaces.RealInput u1, u3;
    Interfaces.BooleanInput u2;
  equation
    y = if u2 then u1 else u3;
  end Switch;

  block LogicalSwitch
    extends Interfaces.partialBooleanSO;
    Interfaces.BooleanInput u1, u2, u3;
  equation
    y = if u2 then u1 else u3;
  end LogicalSwitch;

  block Hysteresis
    parameter Real uLow(start = 0);
    parameter Real uHigh(start = 1);
    parameter Boolean pre_y_start = false;
    extends Interfaces.partialBooleanSO(y(start = pre_y_start, fixed = true));
    Interfaces.RealInput u;
  equation
    assert(uLow < uHigh, "uLow must lie below uHigh");
    y = u > uHigh or (pre(y) and u >= uLow);
  end Hysteresis;

  block OnOffController "On while the input is too low"
    parameter Real bandwidth(start = 0.1);
    parameter Boolean pre_y_start = false;
    extends Interfaces.partialBooleanSO(y(start = pre_y_start, fixed = true));
    Interfaces.RealInput reference, u;
  equation
    y = u - reference < -bandwidth/2 or (pre(y) and u - reference < bandwidth/2);
  end OnOffController;

  block Timer "How long the input has been true"
    extends Interfaces.SO;
    Interfaces.BooleanInput u;
  protected
    discrete SI.Time since(start = 0, fixed = true);
  equation
    y = if u then time - since else 0;
    when u then
      since = time;
    end when;
  end Timer;

  block LogicalDelay "y1 falls late and y2 rises late"
    parameter SI.Time delayTime = 0;
    Interfaces.BooleanInput u;
    Interfaces.BooleanOutput y1 = u or time < due;
    Interfaces.BooleanOutput y2 = u and time >= due;
  protected
    discrete SI.Time due(start = -delayTime, fixed = true);
  equation
    when {u, not u} then
      due = time + delayTime;
    end when;
  end LogicalDelay;

  block RSFlipFlop "Both outputs are false while both inputs are true"
    parameter Boolean Qini = false;
    Interfaces.BooleanInput S, R;
    Interfaces.BooleanOutput Q = not (R or QI);
    Interfaces.BooleanOutput QI = pre(cleared);
  protected
    Boolean cleared(start = not Qini, fixed = true) = not (S or Q);
  end RSFlipFlop;
end Logical;
