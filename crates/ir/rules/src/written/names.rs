//! Names that CD++ can read, worked out from the true ones.

use devsc_ir::cells::CellRules;
use devsc_ir::{ComponentId, Coupled, IndexVec, InputId, Model, Name, OutputId, ParameterId};
use rustc_hash::FxHashMap;

use crate::{Spelling, is_reserved};

/// The name as one word of a `.ma`: `C[3].v` is `C_3.v`.
pub fn spell(name: &str) -> Name {
    keep(name, &['_', '-', '.'])
}

/// Each run of characters other than letters, digits and `signs` becomes one `_`.
fn keep(name: &str, signs: &[char]) -> Name {
    let parts =
        name.split(|letter: char| !letter.is_ascii_alphanumeric() && !signs.contains(&letter));
    let parts: Vec<&str> = parts.filter(|part| !part.is_empty()).collect();
    let word = parts.join("_").replace("_.", ".");
    if word.bytes().all(|byte| byte.is_ascii_digit()) {
        format!("n{word}").into()
    } else {
        word.into()
    }
}

/// Hands out words that differ from each other in more than case.
#[derive(Clone, Debug, Default)]
pub struct Namer {
    /// For each word that is taken, in lower case, the last number tried after it.
    taken: FxHashMap<String, u32>,
}

impl Namer {
    pub fn without<S: AsRef<str>>(reserved: impl IntoIterator<Item = S>) -> Namer {
        let taken = reserved
            .into_iter()
            .map(|word| (word.as_ref().to_ascii_lowercase(), 1));
        Namer {
            taken: taken.collect(),
        }
    }

    pub fn is_free(&self, word: &str) -> bool {
        !self.taken.contains_key(&word.to_ascii_lowercase())
    }

    pub fn claim(&mut self, name: &str) -> Name {
        let wanted = spell(name);
        let mut word = wanted.clone();
        while !self.is_free(&word) {
            let number = self.taken.entry(wanted.to_ascii_lowercase()).or_insert(1);
            *number += 1;
            word = format!("{wanted}_{number}").into();
        }
        self.taken.insert(word.to_ascii_lowercase(), 1);
        word
    }

    /// A word that can also stand in a rule.
    fn claim_for_rules(&mut self, name: &str) -> Name {
        let word = keep(name, &['_']);
        let lower = word.to_ascii_lowercase();
        if is_reserved(&lower) || lower.starts_with(|first: char| first.is_ascii_digit()) {
            self.claim(&format!("p_{word}"))
        } else {
            self.claim(&word)
        }
    }
}

/// In CD++ an input and an output cannot share a name.
pub struct PortNames {
    pub inputs: IndexVec<InputId, Name>,
    pub outputs: IndexVec<OutputId, Name>,
}

impl PortNames {
    pub fn of(model: &Model) -> PortNames {
        let mut namer = Namer::default();
        PortNames {
            inputs: model
                .inputs
                .iter()
                .map(|port| namer.claim(&port.name))
                .collect(),
            outputs: model
                .outputs
                .iter()
                .map(|port| namer.claim(&port.name))
                .collect(),
        }
    }
}

/// The keys of an atomic model's section.
pub fn parameter_names(model: &Model) -> IndexVec<ParameterId, Name> {
    let mut namer = Namer::without([super::LOCAL_NAME_KEY, "initialvalue", "rule"]);
    model
        .parameters
        .iter()
        .map(|parameter| namer.claim(&parameter.name))
        .collect()
}

pub fn component_names(coupled: &Coupled) -> IndexVec<ComponentId, Name> {
    let mut namer = Namer::default();
    coupled
        .components
        .iter()
        .map(|component| namer.claim(&component.name))
        .collect()
}

/// The names in the rules of a cell space.
pub fn rule_spelling(model: &Model, rules: &CellRules) -> Spelling {
    let mut namer = Namer::without(["neighborchange"]);
    let planes: IndexVec<_, Name> = rules
        .planes
        .iter()
        .map(|name| namer.claim_for_rules(name))
        .collect();
    // CD++ gives every cell these ports.
    let sides = planes
        .iter()
        .flat_map(|plane| [format!("in_{plane}"), format!("out_{plane}")]);
    let mut ports =
        Namer::without(sides.chain(["out", "neighborchange", "thisport"].map(String::from)));
    let mut variables = Namer::default();
    let mut variable = |name: &str| variables.claim(&keep(name, &['_']));
    Spelling {
        inlets: rules
            .inlets
            .iter()
            .map(|name| ports.claim_for_rules(name))
            .collect(),
        outlets: rules
            .outlets
            .iter()
            .map(|name| ports.claim_for_rules(name))
            .collect(),
        variables: rules.variables.iter().map(|name| variable(name)).collect(),
        parameters: model
            .parameters
            .iter()
            .map(|parameter| variable(&parameter.name))
            .collect(),
        planes,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn words_differ_in_more_than_case() {
        let mut namer = Namer::without(["top"]);
        let words =
            ["C[3].v", "c_3.V", "Top", "x-car", "12", "é", "a : b"].map(|name| namer.claim(name));
        assert_eq!(
            words,
            ["C_3.v", "c_3.V_2", "Top_2", "x-car", "n12", "n", "a_b"]
        );
        let words = ["x-car", "Time", "2nd"].map(|name| namer.claim_for_rules(name));
        assert_eq!(words, ["x_car", "p_Time", "p_2nd"]);
    }
}
