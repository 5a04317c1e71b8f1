//! Random designs: gates with all kinds of delay on shared wires, and registers with arithmetic.

const WIRES: u64 = 24;
const REGISTERS: u64 = 10;
const LOGIC: [&str; 6] = ["and", "or", "xor", "nand", "nor", "xnor"];
const LIBRARIES: &str = "library ieee;\nuse ieee.std_logic_1164.all;\nuse ieee.numeric_std.all;\n";

/// SplitMix64.
struct Dice(u64);

impl Dice {
    fn below(&mut self, bound: u64) -> u64 {
        self.0 = self.0.wrapping_add(0x9E37_79B9_7F4A_7C15);
        let mixed = (self.0 ^ (self.0 >> 30)).wrapping_mul(0xBF58_476D_1CE4_E5B9);
        let mixed = (mixed ^ (mixed >> 27)).wrapping_mul(0x94D0_49BB_1331_11EB);
        (mixed ^ (mixed >> 31)) % bound
    }

    fn pick<'a>(&mut self, choices: &[&'a str]) -> &'a str {
        choices[self.below(choices.len() as u64) as usize]
    }

    fn bits(&mut self, count: u64, digits: &[&str]) -> String {
        (0..count).map(|_| self.pick(digits)).collect()
    }

    fn waveform(&mut self, mut value: impl FnMut(&mut Dice) -> String) -> String {
        let mut time = 0;
        let mut element = |_| {
            time += 1 + self.below(30);
            format!("{} after {time} ns", value(self))
        };
        (0..100).map(&mut element).collect::<Vec<_>>().join(", ")
    }

    /// The right side of an assignment.
    fn delayed(&mut self, value: &str) -> String {
        let delay = 1 + self.below(12);
        match self.below(6) {
            0 => value.to_owned(),
            1 => format!("transport {value} after {delay} ns"),
            2 => format!(
                "reject {} ns inertial {value} after {delay} ns",
                self.below(delay + 1)
            ),
            3 => format!(
                "{value} after {delay} ns, not ({value}) after {} ns",
                delay + 1 + self.below(9)
            ),
            _ => format!("{value} after {delay} ns"),
        }
    }

    /// An expression of the type `unsigned(11 downto 0)`.
    fn number(&mut self, depth: u32) -> String {
        if depth == 0 {
            return format!("r{}", self.below(REGISTERS));
        }
        let (a, b, small) = (
            self.number(depth - 1),
            self.number(depth - 1),
            self.below(14),
        );
        match self.below(12) {
            0 => format!("({a} {} {b})", self.pick(&LOGIC)),
            1 => format!("resize({a} * {b}, 12)"),
            2 => format!(
                "({a} {} ({b} or x\"001\"))",
                self.pick(&["/", "rem", "mod"])
            ),
            3 => format!(
                "unsigned(signed({a}) {} signed({b} or x\"001\"))",
                self.pick(&["/", "rem", "mod"])
            ),
            4 => format!(
                "{}({a}, {small})",
                self.pick(&["shift_left", "shift_right", "rotate_left", "rotate_right"])
            ),
            5 => format!("unsigned(shift_right(signed({a}), to_integer({b}) mod 14))"),
            6 => format!("unsigned(resize(resize(signed({a}), {}), 12))", small + 1),
            7 => format!("(resize({a}, 5) & resize({b}, 7))"),
            8 => format!("({a} + {})", self.below(4096)),
            9 => format!("unsigned({} signed({a}))", self.pick(&["abs", "-", "not"])),
            _ => format!("({a} {} {b})", self.pick(&["+", "-"])),
        }
    }

    fn condition(&mut self) -> String {
        let (a, b, relation) = (
            self.number(1),
            self.number(0),
            self.pick(&["=", "/=", "<", "<=", ">", ">="]),
        );
        match self.below(3) {
            0 => format!("{a} {relation} {b}"),
            1 => format!("signed({a}) {relation} {}", self.below(2000) as i64 - 1000),
            _ => format!("{b}({}) = '1'", self.below(12)),
        }
    }
}

pub fn random(seed: u64) -> String {
    let mut dice = Dice(seed);
    let (units, signals, statements) = if seed.is_multiple_of(2) {
        gates(&mut dice)
    } else {
        registers(&mut dice)
    };
    format!(
        "{units}{LIBRARIES}entity tb is\nend;\narchitecture random of tb is\n{signals}begin\n{statements}end;\n"
    )
}

fn gates(dice: &mut Dice) -> (String, String, String) {
    let cell = format!(
        "{LIBRARIES}entity cell is\n  generic (t : time);\n  port (a, b : in std_logic; y : out std_logic);\nend;\n\
         architecture gate of cell is\nbegin\n  y <= a {} b after t;\nend;\n",
        dice.pick(&LOGIC)
    );
    let names: Vec<String> = (0..WIRES).map(|wire| format!("w{wire}")).collect();
    let signals = format!(
        "  signal {} : std_logic;\n  signal u, v, x : std_logic_vector(5 downto 0);\n",
        names.join(", ")
    );
    let digits = ["0", "1", "0", "1", "0", "1", "0", "1", "Z", "H", "L", "X"];
    let mut text = format!(
        "  u <= {};\n",
        dice.waveform(|dice| format!("\"{}\"", dice.bits(6, &digits)))
    );
    text += &format!("  v <= {};\n", dice.delayed("u"));
    text += &format!(
        "  x(5 downto 2) <= {};\n  x(3 downto 0) <= {};\n",
        dice.delayed("v(3 downto 0)"),
        dice.delayed("u(4 downto 1)")
    );
    for wire in 0..WIRES {
        let mut input = || match dice.below(wire + 4) {
            earlier if earlier < wire => format!("w{earlier}"),
            _ => format!("{}({})", dice.pick(&["u", "v", "x"]), dice.below(6)),
        };
        let (a, b, c) = (input(), input(), input());
        let value = format!("{a} {} {b}", dice.pick(&LOGIC));
        text += &match dice.below(5) {
            0 => format!(
                "  g{wire} : entity work.cell generic map ({} ns) port map ({a}, {b}, w{wire});\n",
                dice.below(9)
            ),
            1 => format!(
                "  w{wire} <= {a} after 3 ns when {c} = '1' else 'Z' after 7 ns;\n  w{wire} <= {b} when {c} = '0' else 'H';\n"
            ),
            _ => format!("  w{wire} <= {};\n", dice.delayed(&value)),
        };
    }
    (cell, signals, text)
}

fn registers(dice: &mut Dice) -> (String, String, String) {
    let mut signals = "  signal clk, late, slow, rst : std_logic := '0';\n".to_owned();
    let mut text = "  clk <= not clk after 5 ns;\n  late <= clk;\n  slow <= not slow when falling_edge(clk);\n".to_owned();
    text += &format!(
        "  rst <= {};\n",
        dice.waveform(|dice| format!("'{}'", dice.pick(&["0", "0", "0", "0", "1"])))
    );
    for register in 0..REGISTERS {
        let first = dice.bits(12, &["0", "1"]);
        signals += &format!("  signal r{register} : unsigned(11 downto 0) := \"{first}\";\n");
        let (clock, edge) = (
            dice.pick(&["clk", "clk", "late", "slow"]),
            dice.pick(&["rising_edge", "falling_edge"]),
        );
        let (condition, [a, b], low) = (
            dice.condition(),
            [(); 2].map(|()| dice.number(2)),
            dice.below(8),
        );
        let work = format!(
            "      if {condition} then\n        r{register} <= {a};\n      else\n        r{register}({} downto {low}) <= resize({b}, 5);\n      end if;\n",
            low + 4
        );
        text += &match dice.below(2) {
            0 => format!(
                "  process\n  begin\n    wait until {edge}({clock}) for {} ns;\n{work}  end process;\n",
                4 + dice.below(30)
            ),
            _ => format!(
                "  process ({clock}, rst)\n  begin\n    if rst = '1' then\n      r{register} <= \"{first}\";\n    \
                 elsif {edge}({clock}) then\n{work}    end if;\n  end process;\n"
            ),
        };
    }
    (String::new(), signals, text)
}
