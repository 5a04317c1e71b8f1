use crate::support::Folder;

const IMPORTS: &str =
    "import Modelica.Electrical.Analog.{Basic, Ideal, Interfaces, Semiconductors};
    import Modelica.Electrical.Analog.Sources.*; import Modelica.Blocks;";

/// Variables of a model at some times.
pub struct Run {
    folder: Folder,
    times: Vec<f64>,
}

impl Run {
    /// `body` is all that stands between `model M` and `end M`.
    #[track_caller]
    pub fn of(body: &str, variables: &str, times: &[f64]) -> Run {
        let folder = Folder::new().with("m.mo", format!("model M\n{IMPORTS}\n{body}\nend M;"));
        Run::command(folder, "devsc run m.mo", variables, times)
    }

    #[track_caller]
    pub fn command(folder: Folder, start: &str, variables: &str, times: &[f64]) -> Run {
        let shown: Vec<String> = times.iter().map(f64::to_string).collect();
        let (at, until) = (shown.join(","), shown.last().unwrap());
        folder.succeed(&format!(
            "{start} --until {until} --at {at} --vars {variables} --csv out.csv"
        ));
        let times = times.to_vec();
        Run { folder, times }
    }

    /// Truth values count as 0 and 1.
    pub fn values(&self, variable: &str) -> Vec<f64> {
        let column = self.folder.column("out.csv", variable);
        let number = |text: &String| text.parse().unwrap_or_else(|_| f64::from(text == "true"));
        column.iter().map(number).collect()
    }

    /// To a thousandth of the largest expected value.
    #[track_caller]
    pub fn is(&self, variable: &str, expected: &[f64]) -> &Run {
        let found = self.values(variable);
        let peak = expected
            .iter()
            .fold(1e-9, |peak, value| value.abs().max(peak));
        let mut errors = found
            .iter()
            .zip(expected)
            .map(|(found, expected)| (found - expected).abs());
        let agrees = found.len() == expected.len() && errors.all(|error| error <= 1e-3 * peak);
        assert!(agrees, "{variable} is {found:?}, not {expected:?}");
        self
    }

    #[track_caller]
    pub fn follows(&self, variable: &str, law: impl Fn(f64) -> f64) -> &Run {
        self.is(
            variable,
            &self.times.iter().map(|&time| law(time)).collect::<Vec<_>>(),
        )
    }
}

/// The `connect`s of nodes, each of which lists its pins. The last also gets a ground.
pub fn wired(nodes: &[&str]) -> String {
    let mut text = "Basic.Ground ground;\nequation\n".to_owned();
    for (position, node) in nodes.iter().enumerate() {
        let ground = (position + 1 == nodes.len()).then_some("ground.p");
        let pins: Vec<&str> = node.split(' ').chain(ground).collect();
        text.extend(
            pins.windows(2)
                .map(|pair| format!("connect({}, {});\n", pair[0], pair[1])),
        );
    }
    text
}
