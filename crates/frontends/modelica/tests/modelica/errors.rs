//! Each message, beside the source that causes it.

use crate::support::compile;

macro_rules! messages {
    ($($name:ident: $source:expr;)*) => {
        $(
            #[test]
            fn $name() {
                let source: &str = $source;
                let source = source.replace("\n        ", "\n");
                let messages = compile(&source).messages;
                insta::assert_snapshot!(format!("{source}\n\n{messages}"));
            }
        )*

        #[test]
        fn every_code_has_a_case() {
            let messages: String = [$($source),*].map(|source| compile(source).messages).concat();
            for code in devsc_modelica::CODES {
                assert!(messages.contains(&format!("[{}]", code.name)), "{}", code.name);
            }
        }
    };
}

messages! {
    missing_semicolon: "model M
          Real x
          Real y;
        end M;";
    wrong_end: "model M
        end N;";
    open_annotation: "model M
          Real x annotation(Placement(visible = true);
        end M;";
    misspelt_classes: "model M
          Modelica.Electrical.Analog.Basic.Resitsor r(R = 1);
          Modelica.Fluid.Pipes.StaticPipe pipe;
          Rael x;
        end M;";
    misspelt_variables: "model M
          Modelica.Electrical.Analog.Basic.Capacitor c(C = 1);
          Real speed;
        equation
          der(sped) = 1;
          speed = sine(time);
          connect(c.p, c.m);
        end M;";
    misspelt_modifiers: "model M
          Modelica.Electrical.Analog.Basic.Resistor a(r = 1), b(resistance = 1);
          Modelica.Electrical.Analog.Basic.Capacitor c(C = 1, v(strat = 0));
        end M;";
    duplicates: "model M
          Real x(start = 1, start = 2);
          Real x;
        end M;";
    changed_final: "model M
          model A final parameter Real k = 1; Real x = 1; end A;
          A a(k = 2), b(redeclare Integer x);
        end M;";
    wrong_kinds: "model M
          Modelica.Electrical.Analog.Interfaces.OnePort a;
          Modelica.Blocks b;
        end M;";
    wrong_types: "model M
          Real x, y;
        equation
          x = true;
          y = sin(1, 2);
          x = Integer(1.5);
        end M;";
    wrong_sizes: "model M
          Real x[3];
        equation
          x = {1, 2};
          x[4] = 0;
        end M;";
    varying_parameter: "model M
          parameter Real k = time;
          Integer n = 2;
          Real x[n];
        end M;";
    cycle: "model M
          parameter Real a = b + 1, b = a;
        end M;";
    parameters_without_values: "model M
          Modelica.Electrical.Analog.Basic.Resistor r;
          Modelica.Thermal.HeatTransfer.Components.HeatCapacitor mass;
        end M;";
    bad_connections: "model M
          Modelica.Electrical.Analog.Basic.Resistor r(R = 1, useHeatPort = true);
          Modelica.Blocks.Sources.Step step;
        equation
          connect(r.p, r.heatPort);
          connect(step.y, r.n);
          connect(r.v, r.p);
        end M;";
    misplaced_equations: "model M
          Real x, y;
        equation
          if time > 1 then x = 1; y = 2; else x = 0; end if;
          reinit(x, 0);
          y := 1;
        end M;";
    failed_assertion: "model M
          Modelica.Blocks.Sources.CombiTimeTable table(tableOnFile = true, fileName = \"t.txt\");
        end M;";
    several_models: "package P
          model A end A;
          model B end B;
        end P;";
    unsupported: "model M
          function f input Real u; output Real y; external \"C\" y = lookup(u); end f;
          Real x, y;
        equation
          x = f(time);
          y = inStream(x);
        end M;";
}
