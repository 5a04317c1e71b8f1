//! The language, through the verdicts and the errors of small models.

use devsc_diagnostics::{Context, MemoryFiles};
use devsc_xml::escape;

/// A template `P` with one edge, from `a` to `b`.
#[derive(Default)]
struct Sample<'a> {
    declarations: &'a str,
    parameters: &'a str,
    invariant: &'a str,
    labels: &'a [(&'a str, &'a str)],
    system: Option<&'a str>,
}

impl Sample<'_> {
    fn xml(&self) -> String {
        let label = |(kind, text): &(&str, &str)| {
            format!("<label kind='{kind}'>{}</label>\n", escape(text))
        };
        format!(
            "<nta>\n<declaration>{}</declaration>\n\
             <template><name>P</name><parameter>{}</parameter>\n\
             <location id='0'><name>a</name>\n{}</location>\n\
             <location id='1'><name>b</name></location><init ref='0'/>\n\
             <transition><source ref='0'/><target ref='1'/>\n{}</transition></template>\n\
             <system>{}</system>\n</nta>",
            escape(self.declarations),
            escape(self.parameters),
            label(&("invariant", self.invariant)),
            self.labels.iter().map(label).collect::<String>(),
            escape(self.system.unwrap_or("system P;")),
        )
    }

    /// The verdict, or the errors.
    fn decide(&self, query: &str) -> Result<bool, String> {
        let files = MemoryFiles::default();
        let mut context = Context::new(&files);
        context.limits.set(devsc_diagnostics::NESTING, 60);
        let model = context.sources.add("model.xml", self.xml());
        let query = context.sources.add("query.q", query);
        let verdict = crate::read(&mut context, model).and_then(|mut model| {
            let query = crate::read_query(&mut context, query)?;
            let outcome = (model.query(&query))
                .and_then(|it| devsc_timed::check(model.network(), &it, u64::MAX, &mut |_| {}));
            context.accept(outcome.map_err(|problem| *problem))?.verdict
        });
        verdict.ok_or_else(|| context.rendered())
    }

    #[track_caller]
    fn assert(&self, expectations: &[(&str, bool)]) {
        for &(query, expected) in expectations {
            assert_eq!(self.decide(query), Ok(expected), "{query}");
        }
    }

    #[track_caller]
    fn error(&self, query: &str) -> String {
        self.decide(query).expect_err("it is faulty")
    }
}

fn declaring(declarations: &str) -> Sample<'_> {
    Sample {
        declarations,
        ..Sample::default()
    }
}

#[test]
fn operators_bind_and_compute_as_in_the_reference() {
    for fact in [
        "1 + 2 * 3 == 7",
        "-7 / 2 == -3 && -7 % 2 == -1",
        "(1 << 2 + 1) == 8 && (6 & 3 | 8 ^ 1) == 11",
        "(3 <? 5 >? 4) == 4",
        "(0 ? 1 : 0 ? 2 : 3) == 3",
        "not (false imply false imply false)",
        "true xor false",
        "(sum (i : int[1,4]) i * i) == 30",
        "forall (i : int[0,3]) exists (j : int[0,3]) i + j == 3",
        "abs(-4) == 4 && INT16_MAX == 32767",
        "true || 1 / 0",
    ] {
        Sample::default().assert(&[
            (&format!("A[] {fact}"), true),
            (&format!("E<> !({fact})"), false),
        ]);
    }
}

#[test]
fn functions_take_values_and_references() {
    let sample = Sample {
        declarations: "
            typedef int[1,3] id_t;
            typedef struct { int low; int rest[2]; } pair_t;
            const int weights[id_t] = { 10, 20, 30 };
            pair_t kept = { 1, { 2, 3 } }, other;
            int total, left = 1, right = 2;
            int add(int x, int y) { return x + y; }
            const int SIX = add(add(1, 2), add(1, 2));
            void swap(int &x, int &y) { int t = x; x = y; y = t; }
            pair_t with(pair_t p, const int &low) { p.low = low; return p; }
            int count() {
                int n, i;
                for (k : id_t) n += weights[k];
                for (i = 0; i < 3; i++) n++;
                do { n *= 2; } while (false);
                return n;
            }",
        labels: &[(
            "assignment",
            "swap(left, right), other = with(kept, 4 + left), total := count() + count()",
        )],
        ..Sample::default()
    };
    sample.assert(&[
        ("A[] SIX == 6 && kept.low == 1", true),
        ("E<> P.b && left == 2 && right == 1 && total == 252", true),
        (
            "E<> P.b && other.low == 6 && other.rest == kept.rest && other != kept",
            true,
        ),
        ("E<> with(kept, 1) == with(kept, 2)", false),
    ]);
}

#[test]
fn open_parameters_and_selections_take_every_value() {
    let sample = Sample {
        declarations: "int got[3];",
        parameters: "int &slot, const int step",
        labels: &[
            ("select", "i : int[1,2], j : int[0,1]"),
            ("assignment", "slot = step * i + j"),
        ],
        system: Some("Q(const int[0,2] n) = P(got[n], 10 * n); system Q;"),
        ..Sample::default()
    };
    sample.assert(&[
        ("E<> got[1] == 21 && got[2] == 20", true),
        ("E<> got[1] == 12", false),
        ("A[] forall (n : int[0,2]) Q(n).a imply got[n] == 0", true),
    ]);
}

#[test]
fn clock_bounds_can_be_computed_and_large() {
    for scale in [1, 100, 100_000] {
        let sample = Sample {
            declarations: &format!(
                "const int S = {scale}; clock x[2]; int[0,1] k = 1; int[0,9] n = 5;
                 int[0,9] later() {{ return n + 2; }}"
            ),
            invariant: "k == 1 imply x[k] <= later() * S",
            labels: &[("guard", "n * S < x[0] - S")],
            ..Sample::default()
        };
        sample.assert(&[
            ("E<> P.b && x[1] <= 6 * S", false),
            ("E<> P.b && x[1] < 7 * S", true),
            ("A[] P.a imply x[0] <= 7 * S", true),
            ("A<> P.b", true),
            ("P.a --> P.b && x[0] <= 7 * S", true),
            ("P.a --> P.b && x[0] < 7 * S", false),
        ]);
    }
}

#[test]
fn what_is_not_supported_is_named() {
    let guarded = |guard| {
        Sample {
            labels: &[("guard", guard)],
            ..declaring("clock x, y;")
        }
        .error("E<> P.b")
    };
    let errors = [
        (
            Sample {
                invariant: "x' == 0",
                ..declaring("clock x;")
            }
            .error("E<> P.b"),
            "stopwatches",
        ),
        (
            Sample {
                system: Some("Q = P(); system P < Q;"),
                ..Sample::default()
            }
            .error("E<> P.b"),
            "process priorities",
        ),
        (
            Sample {
                labels: &[("probability", "2")],
                ..Sample::default()
            }
            .error("E<> P.b"),
            "`probability`",
        ),
        (
            declaring("chan a, b; chan priority a < b;").error("E<> P.b"),
            "channel priorities",
        ),
        (declaring("double d;").error("E<> P.b"), "floating-point"),
        (
            guarded("x < 1 || y < 1"),
            "alternatives between clock bounds",
        ),
        (guarded("x - y < 1"), "differences of clocks"),
        (guarded("x < y"), "two clocks"),
        (
            declaring("").error("Pr[<=10](<> P.b)"),
            "statistical queries",
        ),
        (declaring("int n;").error("sup: n"), "`sup`"),
    ];
    for (error, construct) in errors {
        assert!(
            error.contains("uppaal-unsupported") && error.contains(construct),
            "{error}"
        );
    }
}

#[test]
fn faulty_evaluations_and_runaway_input_are_errors() {
    for (declarations, query, expected) in [
        ("int a[2], i = 2;", "E<> a[i] == 0", "2 is outside [0,1]"),
        ("int n;", "E<> 1 / n == 0", "division by zero"),
        ("int n;", "E<> n++ == 0", "only an update may change `n`"),
        ("int n; int a[n];", "E<> P.b", "must be constant"),
        ("int f() { return f(); }", "E<> P.b", "`f` is not declared"),
        ("int f() { }", "E<> f()", "without returning"),
        ("int a[100000][100000];", "E<> P.b", "automata-size"),
        ("", &format!("E<> {}1", "(".repeat(500)), "nesting"),
        ("", &format!("E<> {}1", "1 + ".repeat(500)), "nesting"),
    ] {
        let error = declaring(declarations).error(query);
        assert!(error.contains(expected), "{error}");
    }
}

#[test]
fn each_code_points_into_the_escaped_source() {
    let with = |kind, text| {
        Sample {
            labels: &[(kind, text)],
            ..declaring("clock x; int[0,3] count;")
        }
        .error("E<> P.b")
    };
    insta::assert_snapshot!(
        [
            with("guard", "x < 2 && cuont > 0"),
            with("guard", "x < 2 && count[0] > 0"),
            with("guard", "x < 2 && count > 0.5"),
            with("assignment", "count = 1 << 2"),
        ]
        .join("\n")
    );
}

#[test]
fn a_model_cut_short_anywhere_is_an_error_and_no_panic() {
    let whole = "typedef struct { int[0,3] a[2]; } t; const t c = {{1, 2}}; /* é */ \
                 int f(t &p) { for (i : int[0,1]) if (p.a[i] > 0) return -i; else ; return 0; }";
    let cuts = whole.char_indices().map(|(end, _)| &whole[..end]);
    assert!(cuts.map(declaring).all(|it| it.decide("E<> f").is_err()));
    declaring(whole).assert(&[("A[] c.a[1] == 2", true)]);
}
