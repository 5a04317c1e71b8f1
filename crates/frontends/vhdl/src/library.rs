//! The packages that come with the compiler. Each is read only when a design names it.
//!
//! They are written in VHDL, with bodies in place of declarations, and with lines that save repeating
//! each operator for each type:
//!
//! - `--# for A, B in a1, b1; a2, b2` up to `--# end` repeats the text with `$A` and `$B` replaced;
//! - `--# set A text` replaces `$A` from there on;
//! - `--# include name` stands for another file.

macro_rules! files {
    ($($library:literal: $($name:literal)*;)*) => {
        &[$($(($library, $name, include_str!(concat!("../library/", $library, "/", $name, ".vhd"))),)*)*]
    };
}

const PACKAGES: &[(&str, &str, &str)] = files! {
    "std": "standard" "textio" "env" "primitives";
    "ieee": "std_logic_1164" "numeric_std" "numeric_bit" "numeric_std_unsigned" "math_real" "binary"
        "std_logic_arith" "std_logic_unsigned" "std_logic_signed" "std_logic_misc" "std_logic_textio";
};

const FRAGMENTS: &[(&str, &str, &str)] = files! {
    "ieee": "numeric" "operands" "vectors" "natures" "disciplines";
};

/// The packages of `disciplines.vhd`.
const DISCIPLINES: &[&str] = &[
    "fundamental_constants",
    "energy_systems",
    "electrical_systems",
    "mechanical_systems",
    "thermal_systems",
    "fluidic_systems",
    "radiant_systems",
];

pub struct Package {
    pub library: &'static str,
    pub name: &'static str,
    template: &'static str,
}

impl Package {
    pub fn text(&self) -> String {
        expand(self.template)
    }
}

pub fn is_built_in(library: &str) -> bool {
    matches!(
        library,
        "std" | "ieee" | "ieee_proposed" | "disciplines" | "synopsys"
    )
}

pub fn package_names<'a>() -> impl Iterator<Item = &'a str> {
    PACKAGES
        .iter()
        .map(|it| it.1)
        .chain(DISCIPLINES.iter().copied())
}

fn fragment(name: &str) -> &'static str {
    FRAGMENTS
        .iter()
        .find(|it| it.1 == name)
        .map_or("", |it| it.2)
}

/// Every built-in library but `std` is another name for `ieee`.
pub fn package(library: &str, name: &str) -> Option<Package> {
    let library =
        Some(if library == "std" { "std" } else { "ieee" }).filter(|_| is_built_in(library))?;
    let name = if name == "electromagnetic_system" {
        "electrical_systems"
    } else {
        name
    };
    if let Some(position) = DISCIPLINES
        .iter()
        .position(|&it| it == name && library == "ieee")
    {
        let template = fragment("disciplines")
            .split_inclusive("end package;\n")
            .nth(position)?;
        return Some(Package {
            library,
            name: DISCIPLINES[position],
            template,
        });
    }
    let &(library, name, template) = PACKAGES.iter().find(|it| it.0 == library && it.1 == name)?;
    Some(Package {
        library,
        name,
        template,
    })
}

/// The package that a beginner has most likely forgotten to use.
pub fn home_of(name: &str) -> Option<&'static str> {
    Some(match name {
        "std_logic" | "std_logic_vector" | "std_ulogic" | "std_ulogic_vector" => "std_logic_1164",
        "signed" | "unsigned" | "to_integer" | "to_unsigned" | "to_signed" => "numeric_std",
        "sin" | "cos" | "exp" | "sqrt" | "log2" | "ceil" | "math_pi" | "math_2_pi" => "math_real",
        "electrical" | "electrical_ref" | "voltage" | "current" => "electrical_systems",
        _ => return None,
    })
}

fn expand(template: &str) -> String {
    let Some((plain, rest)) = template.split_once("--# ") else {
        return template.to_owned();
    };
    let (directive, rest) = rest.split_once('\n').unwrap_or((rest, ""));
    let (verb, operands) = directive.split_once(' ').unwrap_or((directive, ""));
    let expanded = match verb {
        "include" => expand(&[fragment(operands), rest].concat()),
        "set" => {
            let (name, text) = operands.split_once(' ').unwrap_or((operands, ""));
            expand(&replaced(rest, &[(name, text)]))
        }
        _ => {
            let (names, rows) = operands.split_once(" in ").unwrap_or((operands, ""));
            let (body, rest) = up_to_end(rest);
            let round = |row: &str| {
                expand(&replaced(
                    body,
                    &names.split(", ").zip(row.split(", ")).collect::<Vec<_>>(),
                ))
            };
            rows.split("; ").map(round).chain([expand(rest)]).collect()
        }
    };
    [plain, &expanded].concat()
}

/// Puts in the files that the text includes first, so that the names reach into them.
fn replaced(text: &str, pairs: &[(&str, &str)]) -> String {
    let included = |line| {
        str::strip_prefix(line, "--# include ").map_or(line, |name| fragment(name.trim_end()))
    };
    let text: String = text.split_inclusive('\n').map(included).collect();
    let mut pieces = text.split('$');
    let mut result = pieces.next().unwrap_or_default().to_owned();
    for piece in pieces {
        let name = &piece[..piece
            .find(|it: char| !it.is_ascii_uppercase() && it != '_')
            .unwrap_or(piece.len())];
        match pairs
            .iter()
            .find(|pair| pair.0 == name.trim_end_matches('_'))
        {
            Some((name, value)) => result.extend([value, &piece[name.len()..]]),
            None => result.extend(["$", piece]),
        }
    }
    result
}

/// The body of a `for`, and what follows its `end`.
fn up_to_end(text: &str) -> (&str, &str) {
    let (mut depth, mut offset) = (1, 0);
    for line in text.split_inclusive('\n') {
        depth += i32::from(line.starts_with("--# for")) - i32::from(line.starts_with("--# end"));
        if depth == 0 {
            return (&text[..offset], &text[offset + line.len()..]);
        }
        offset += line.len();
    }
    (text, "")
}
