//! Random spaces, as `.ma` text.

use devsc_engine::Random;
use devsc_ir::cells::{Arrivals, CellId, Quantum};

use crate::run::{Case, space};

struct Writer {
    random: Random,
    shape: Vec<i64>,
    neighbors: Vec<String>,
    has_port: bool,
    has_variable: bool,
    /// Plain rules are the kind that a sweep takes whole. The others try everything.
    is_plain: bool,
}

fn tuple(numbers: impl Iterator<Item = i64>) -> String {
    format!(
        "({})",
        numbers
            .map(|number| number.to_string())
            .collect::<Vec<_>>()
            .join(",")
    )
}

pub fn random_case(seed: u64) -> (String, Case) {
    let mut writer = Writer::new(Random::new(seed));
    let source = writer.source();
    let mut case = Case::new(&source);
    case.most_steps = 14;
    let numbers: &[f64] = writer.pick(&[
        &[0.0, 1.0][..],
        &[0.0, 1.0, 2.0, 3.0],
        &[0.0, 1.0, 0.5, -2.0, f64::NAN],
    ]);
    let space = case.space_mut();
    for cell in 0..space.shape.cell_count() as u32 {
        space.initial[0]
            .exceptions
            .push((CellId::from_raw(cell), writer.pick(numbers)));
    }
    let mut time = 0;
    for _ in 0..writer.below(5) {
        time += writer.pick(&[0, 5, 10, 20]);
        case.inputs.push((
            time,
            writer.pick(&["a", "b"]).to_owned(),
            writer.pick(&[0.0, 1.0, 7.5, f64::NAN]),
        ));
    }
    let case = case.with_rules(|rules| {
        rules.arrivals = writer.pick(&[Arrivals::First, Arrivals::Each]);
        rules.quantum = writer.one_in(8).then(|| Quantum {
            width: 0.75,
            ratio: writer.pick(&[0.0, 0.0, 0.25]),
        });
        rules.tolerance = writer.pick(&[1e-8, 1e-8, 1e-8, 0.0, 0.5]);
    });
    (source, case)
}

impl Writer {
    fn new(random: Random) -> Writer {
        let mut writer = Writer {
            random,
            shape: Vec::new(),
            neighbors: Vec::new(),
            has_port: false,
            has_variable: false,
            is_plain: false,
        };
        let shapes: [&[i64]; 6] = [&[1, 2], &[4, 5], &[9, 11], &[2, 70], &[40, 3], &[3, 4, 5]];
        writer.shape = writer.pick(&shapes).to_vec();
        writer.neighbors.push(tuple(writer.shape.iter().map(|_| 0)));
        for _ in 0..=writer.below(5) {
            let offset =
                tuple((0..writer.shape.len()).map(|_| writer.pick(&[-1, -1, 0, 0, 1, 1, 2, -7])));
            writer.neighbors.push(offset);
        }
        (writer.has_port, writer.has_variable, writer.is_plain) =
            (writer.one_in(3), writer.one_in(3), writer.one_in(2));
        writer
    }

    fn below(&mut self, count: usize) -> usize {
        self.random.between(0, count as i64 - 1).unwrap() as usize
    }

    fn one_in(&mut self, count: usize) -> bool {
        self.below(count) == 0
    }

    fn pick<T: Clone>(&mut self, choices: &[T]) -> T {
        choices[self.below(choices.len())].clone()
    }

    fn cell(&mut self) -> Vec<i64> {
        self.shape
            .clone()
            .into_iter()
            .map(|length| self.below(length as usize) as i64)
            .collect()
    }

    fn source(&mut self) -> String {
        let [a, b, linked] = [(); 3].map(|()| tuple(self.cell().into_iter()));
        let b = if self.one_in(2) { a.clone() } else { b };
        let mut keys = format!(
            "dim : {}\nneighbors : {}\ndelay : {}\nborder : {}\ndefaultDelayTime : 10\nin : a b\nout : y z\n\
             link : a a@s{a} b b@s{b} y@s{linked} y out@s{linked} z\nportInTransition : a@s{a} port\n",
            tuple(self.shape.iter().copied()),
            self.neighbors.join(" "),
            self.pick(&["transport", "inertial"]),
            self.pick(&["wrapped", "nowrapped"]),
        );
        if self.has_port {
            keys += "neighborports : p\n";
        }
        if self.has_variable {
            keys += "statevariables : v\nstatevalues : 1\n";
        }
        let mut lists = format!(
            "{}[port]\nrule : {{ portvalue(a) + 1 }} {} {{ t }}\n",
            self.list(),
            self.delay()
        );
        if self.one_in(3) {
            let (one, other) = (self.cell(), self.cell());
            let corner = |pick: fn(i64, i64) -> i64| {
                tuple(one.iter().zip(&other).map(|(&a, &b)| pick(a, b)))
            };
            keys += &format!(
                "zone : zone {{ {}..{} }}\n",
                corner(i64::min),
                corner(i64::max)
            );
            lists += &format!("[zone]\n{}", self.list());
        }
        space(&keys, &lists)
    }

    fn list(&mut self) -> String {
        let mut conditions: Vec<String> = (0..=self.below(3)).map(|_| self.condition(2)).collect();
        if !self.one_in(8) {
            conditions.push("t".to_owned());
        }
        conditions
            .iter()
            .map(|condition| self.rule(condition))
            .collect()
    }

    fn rule(&mut self, condition: &str) -> String {
        let ports: &[&str] = if self.has_port {
            self.pick(&[&["out"][..], &["p"], &["p", "out"]])
        } else {
            &["out"]
        };
        let results: String = ports
            .iter()
            .map(|port| format!("~{port} := {}; ", self.number(2)))
            .collect();
        let assigns = self.has_variable && self.one_in(3);
        let assignment = if assigns {
            format!("{{ $v := {}; }}", self.number(1))
        } else {
            String::new()
        };
        format!(
            "rule : {{ {results}}} {assignment} {} {{ {condition} }}\n",
            self.delay()
        )
    }

    fn delay(&mut self) -> &'static str {
        let rare = [
            "0",
            "5",
            "20",
            "{ 10 + truecount }",
            "{ 10 * cellpos(1) }",
            "{ uniform(0, 30) }",
        ];
        if self.one_in(if self.is_plain { 12 } else { 2 }) {
            self.pick(&rare)
        } else {
            "10"
        }
    }

    fn condition(&mut self, depth: u32) -> String {
        match self.below(if depth == 0 { 4 } else { 8 }) {
            0..3 => format!(
                "{} {} {}",
                self.number(1),
                self.pick(&["=", "=", "!=", "<", "<=", ">", ">="]),
                self.number(0)
            ),
            3 => format!(
                "{}({})",
                self.pick(&["even", "odd", "isint", "isundefined"]),
                self.number(1)
            ),
            4 => format!("not ({})", self.condition(depth - 1)),
            _ => {
                let operator = self.pick(&["and", "and", "and", "or", "or", "xor", "imp", "eqv"]);
                format!(
                    "({}) {operator} ({})",
                    self.condition(depth - 1),
                    self.condition(depth - 1)
                )
            }
        }
    }

    fn number(&mut self, depth: u32) -> String {
        if depth == 0 {
            return self.leaf();
        }
        let (a, b) = (self.number(depth - 1), self.leaf());
        match self.below(if self.is_plain { 9 } else { 11 }) {
            0..2 => a,
            2..5 => format!("({a} {} {b})", self.pick(&["+", "+", "-", "*", "/"])),
            5 => format!(
                "{}({a})",
                self.pick(&["trunc", "round", "abs", "sign", "fractional", "sqrt"])
            ),
            6 => format!("{}({a}, {b})", self.pick(&["min", "max", "remainder"])),
            7 => format!("remainder({a} + {b}, 3)"),
            8 => format!("if({}, {a}, {b})", self.condition(0)),
            9 => format!("ifu({}, {a}, {b}, statecount({b}))", self.condition(0)),
            _ => format!(
                "{}{a})",
                self.pick(&["send(y, ", "exp(", "randint(", "(inf * ", "fact("])
            ),
        }
    }

    fn leaf(&mut self) -> String {
        let neighbor = self.pick(&self.neighbors.clone());
        match self.below(12) {
            0..3 => self.pick(&["0", "1", "1", "2", "-1"]).to_owned(),
            3 => self
                .pick(&["truecount", "falsecount", "statecount(2)", "undefcount"])
                .to_owned(),
            4 => self
                .pick(&["0.5", "?", "time", "cellpos(0)", "cellpos(1)", "truecount"])
                .to_owned(),
            5 if self.has_variable => "$v".to_owned(),
            6 | 7 if self.has_port => format!("{neighbor}~p"),
            _ => neighbor,
        }
    }
}
