//! Holding a section that devsc wrote against the network in the side file.

use devsc_ir::{Expr, Model, ModelId, ModelKind};
use devsc_qbg::{Component, End, Key, Outline};
use devsc_rules::Word;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::container::Section;
use crate::reader::{Reader, split_at_sign};
use crate::side_file::Shell;

/// How far a value may move, relatively, on its way through the equations of a class.
const ROUNDING: f64 = 1e-14;

impl<'a> Reader<'a, '_> {
    /// The shell's network, with any new values that the section gives to its elements. `None`,
    /// without a report, if that is not what the section says.
    pub(super) fn written_bond_graph(
        &mut self,
        section: &'a Section,
        shell: &Shell,
    ) -> Option<ModelId> {
        let model = &self.module[shell.component.model];
        let outline = Outline::new(self.module, model, model.as_network()?, &shell.values);
        let edits = self.edits(section, &outline)?;
        if edits.is_empty() {
            return Some(shell.component.model);
        }
        let mut network = model.as_network()?.clone();
        for (key, value, word) in edits {
            let Some((part, parameter, sign)) = key.origin else {
                continue;
            };
            let arguments = &mut network.parts[part].arguments;
            arguments.retain(|(given, _)| *given != parameter);
            arguments.push((parameter, Expr::real(sign * value).at(word.span)));
        }
        let outline = Outline::new(self.module, model, &network, &shell.values);
        if !self.edits(section, &outline)?.is_empty() {
            return None;
        }
        let edited: Model = shell.wrap(self.module, ModelKind::Network(Box::new(network)));
        Some(self.module.add_model(edited))
    }

    /// The keys that have other values in the section, unless more than that differs.
    fn edits<'o>(
        &self,
        section: &'a Section,
        outline: &'o Outline,
    ) -> Option<Vec<(&'o Key, f64, &'a Word)>> {
        let entries = section.values("components");
        if entries.len() != outline.components.len() {
            return None;
        }
        let mut positions = FxHashMap::default();
        let mut edits = Vec::new();
        for (position, (entry, component)) in entries.iter().zip(&outline.components).enumerate() {
            let (name, class) = split_at_sign(&entry.text);
            positions.insert(name.to_ascii_lowercase(), position);
            class.filter(|class| class.eq_ignore_ascii_case(&component.class))?;
            edits.extend(changed_keys(self.document.section(name), component)?);
        }
        // The shell has the ports.
        let _ = (section.key("in"), section.key("out"));
        let end = |word: &Word| {
            let lower = word.lower_case();
            let (port, owner) = split_at_sign(&lower);
            let component = match owner {
                Some(owner) => Some(*positions.get(owner)?),
                None => None,
            };
            Some(End {
                component,
                port: port.into(),
            })
        };
        let (pairs, []) = section.values("link").as_chunks() else {
            return None;
        };
        let links: FxHashSet<[End; 2]> = pairs
            .iter()
            .map(|[from, to]| Some([end(from)?, end(to)?]))
            .collect::<Option<_>>()?;
        let lower = |end: &End| End {
            port: end.port.to_ascii_lowercase().into(),
            ..*end
        };
        let expected: FxHashSet<[End; 2]> = outline
            .links
            .iter()
            .map(|link| link.each_ref().map(lower))
            .collect();
        (links == expected).then_some(edits)
    }
}

fn changed_keys<'a, 'o>(
    section: Option<&'a Section>,
    component: &'o Component,
) -> Option<Vec<(&'o Key, f64, &'a Word)>> {
    let count = component.keys.len() + usize::from(component.signal.is_some());
    if section.map_or(0, |section| section.key_names().count()) != count {
        return None;
    }
    let only = |key| match section?.values(key) {
        [word] => Some(word),
        _ => None,
    };
    if let Some(signal) = component.signal {
        only("signal").filter(|word| word.is(signal))?;
    }
    let mut changed = Vec::new();
    for key in &component.keys {
        let word = only(key.name)?;
        let value: f64 = word.text.parse().ok()?;
        let is_same = value == key.value || (value / key.value - 1.0).abs() <= ROUNDING;
        if !is_same {
            changed.push((key, value, word));
        }
    }
    Some(changed)
}
