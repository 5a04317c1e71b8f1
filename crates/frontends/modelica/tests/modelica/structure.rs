//! What the network looks like: its classes, nodes, signals and ports.

use devsc_ir::Time;
use devsc_modelica::{Options, Setting};

use crate::support::{compile, compile_with};

const LADDER: &str = "model M
  import Modelica.Electrical.Analog.Basic;
  parameter Integer n = 50;
  Basic.Resistor R[n](R = 1:n), load(R = 0.5);
  Basic.Capacitor C[n](each C = 1);
  Basic.Ground ground;
equation
  connect(R.n, C.p);
  connect(R[1:end - 1].n, R[2:end].p);
  connect(R[1].p, load.p);
  connect(load.n, ground.p);
  for k in 1:n loop connect(C[k].n, ground.p); end for;
end M;";

#[test]
fn components_that_differ_only_in_numbers_share_a_class() {
    let compiled = compile(LADDER);
    let network = compiled.network();
    assert_eq!(network.classes.len(), 4);
    assert_eq!(network.parts.len(), 103);
    assert_eq!(network.nodes.len(), 52);
    assert_eq!(compiled.surplus_of_unknowns(), 0);
}

#[test]
fn a_class_is_not_shared_where_a_number_decides_its_equations() {
    let compiled = compile(
        "model M
           model Lag parameter Real T; Real x; equation if T > 1 then der(x) = -x; else x = T; end if; end Lag;
           Lag lag[4](T = {0.5, 2, 3, 0.25});
         end M;",
    );
    let classes = compiled
        .network()
        .parts
        .iter()
        .map(|part| part.class.index());
    assert_eq!(classes.collect::<Vec<_>>(), [0, 1, 2, 2, 1]);
}

#[test]
fn a_setting_can_change_the_structure() {
    let settings =
        [("n", "3"), ("load.useHeatPort", "true")].map(|(name, value)| Setting { name, value });
    let options = Options {
        top: None,
        settings: &settings,
    };
    let compiled = compile_with(LADDER, options);
    assert_eq!(compiled.network().parts.len(), 9);
    assert!(
        compiled
            .network()
            .quantity_named("load.heatPort.T")
            .is_some()
    );
}

#[test]
fn an_absent_component_takes_its_connections_along() {
    let compiled = compile(
        "model M
           Modelica.Blocks.Sources.Constant one(k = 1) if false, two(k = 2) if true;
           Modelica.Blocks.Math.Gain gain(k = 3);
         equation
           connect(one.y, gain.u);
           connect(two.y, gain.u);
           connect(gain.u, two.y);
         end M;",
    );
    let network = compiled.network();
    let ends = network
        .signals
        .iter()
        .map(|signal| [signal.from, signal.to].map(|end| network.path(end)));
    assert_eq!(ends.collect::<Vec<_>>(), [["two.y", "gain.u"]]);
}

#[test]
fn nested_connectors_join_pin_by_pin() {
    let compiled = compile(
        "model M
           import Modelica.Electrical.Analog.{Basic, Interfaces};
           connector Plug Interfaces.Pin pin[3]; end Plug;
           model Star Plug plug; Basic.Resistor R[3](each R = 1); Basic.Ground ground[3];
           equation connect(plug.pin, R.p); connect(R.n, ground.p); end Star;
           Star a, b;
         equation
           connect(a.plug, b.plug);
         end M;",
    );
    assert_eq!(compiled.network().nodes.len(), 3 + 2 * 6);
    assert_eq!(compiled.surplus_of_unknowns(), 0);
}

#[test]
fn the_top_model_has_ports_parameters_and_an_experiment() {
    let compiled = compile(
        "model M
           Modelica.Blocks.Interfaces.BooleanInput on;
           input Real u[2], bound = 1;
           output Real y = if on then k*sum(u) else 0;
           parameter Real k = 2;
           final parameter Real fixed = 3;
           annotation(Icon(graphics = {Text(textString = \")\")}), experiment(StopTime = 2*k, Tolerance = 1e-8));
         end M;",
    );
    let model = compiled.model();
    assert!(
        model
            .inputs
            .iter()
            .map(|port| &port.name)
            .eq(["on", "u[1]", "u[2]"].iter())
    );
    assert!(model.outputs.iter().map(|port| &port.name).eq(["y"].iter()));
    assert!(
        model
            .parameters
            .iter()
            .map(|parameter| &parameter.name)
            .eq(["k"].iter())
    );
    assert_eq!(model.stop_time, Some(Time::from_whole_seconds(4)));
    assert_eq!(compiled.network().tolerance, Some(1e-8));
}

#[test]
fn the_rarer_syntax_is_read() {
    let compiled = compile(
        r#"within;
        encapsulated package P "a" + "b"
          import Modelica.Constants.{pi, e}; import Modelica.Math.*; import C = Modelica.Constants;
          expandable connector Bus end Bus;
          type Open = enumeration(:);
          operator record Z Real re;
            encapsulated operator '+' function add input Z a; output Z b; algorithm b := a; end add; end '+';
            encapsulated operator function '0' output Z z; algorithm z := Z(0); end '0';
          end Z;
          pure function f input Real u; output Real y; external "C" y = g(u, size(u, 1)) annotation(Library = "g");
            annotation(derivative(zeroDerivative = u) = df); end f;
          impure function h algorithm while pure(true) loop break; end while; return; end h;
          function df = der(f, u);
          connector S Real p; flow Real m; stream Real h; end S;
          model Unused
            extends Base(break x, break connect(a, b), y = break, redeclare each final replaceable .P.S s constrainedby S);
            final inner outer replaceable discrete input Real[2] a[:, 3](each start = 1) if true "c" annotation();
          initial algorithm (a, , b) := f(function g(k = 1), x = {i for i});
          equation
            when initial() then /* a * comment */ a = (b .^ 2)[1] ./ .P.c; elsewhen {b} then end when; // more
          public protected equation
          end Unused;
          model M Real x = 1; annotation(experiment(StopTime = 2)); end M;
        end P;"#,
    );
    assert_eq!(compiled.model().name, "M");
}

#[test]
fn runaway_input_is_refused() {
    let deep = |open: &str, middle: &str, close: &str| {
        format!("{}{middle}{}", open.repeat(5_000), close.repeat(5_000))
    };
    for (elements, cause) in [
        (
            format!("Real x = {};", deep("-(", "1", ")")),
            "levels of nesting",
        ),
        (
            format!("Real x{};", deep("(a", "", ")")),
            "levels of nesting",
        ),
        (
            format!("equation {}", deep("if true then ", "", "end if;")),
            "levels of nesting",
        ),
        ("Real x[100000, 100000];".to_owned(), "array elements"),
        (
            "Real x = sum(1:1000000000000);".to_owned(),
            "array elements",
        ),
        ("M a, b;".to_owned(), "contains itself"),
        ("record R R a, b; end R; R r;".to_owned(), "contains itself"),
        (
            "function f input Real u; output Real y = f(u) + f(u); end f; Real x = f(time);"
                .to_owned(),
            "levels of nesting",
        ),
    ] {
        let compiled = compile(&format!("model M {elements} end M;"));
        assert!(
            compiled.top.is_none() && compiled.messages.contains(cause),
            "{:.600}",
            compiled.messages
        );
    }
}
