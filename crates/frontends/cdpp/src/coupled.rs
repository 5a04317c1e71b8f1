//! Coupled models: their components and their order.

use devsc_ir::{ComponentId, Coupled, IndexVec, Model, ModelId, ModelKind, Name};
use devsc_rules::Word;
use devsc_rules::written::{LOCAL_NAME_KEY, component_names};
use rustc_hash::FxHashMap;

use crate::IGNORED;
use crate::container::Section;
use crate::reader::{Arguments, Reader, split_at_sign};
use crate::side_file::{Shell, carry_watch};

/// The components of one section.
#[derive(Default)]
pub struct Members {
    pub coupled: Coupled,
    /// By the name in lower case. A component that could not be read has no id.
    pub ids: FxHashMap<Name, Option<ComponentId>>,
    /// What the shell has in place of the model.
    pub shell: Coupled,
    /// For each component of the shell, the one that stands for it.
    pub successors: IndexVec<ComponentId, Option<(ComponentId, ModelId)>>,
}

impl<'a> Reader<'a, '_> {
    pub fn coupled(
        &mut self,
        section: &'a Section,
        shell: Option<&Shell>,
    ) -> Option<(ModelId, Arguments)> {
        let shell = shell.filter(|shell| self.module[shell.component.model].as_coupled().is_some());
        if section.key("components").is_none() {
            return self.missing(section, "components");
        }
        let mut members = self.members(section, shell);
        let empty = ModelKind::Coupled(Coupled::default());
        let mut model = match shell {
            Some(shell) => shell.wrap(self.module, empty),
            None => Model::new(section.header.text.clone(), empty, section.header.span),
        };
        self.link(section, &mut model, &mut members);
        members.coupled.select = self
            .select(section, &members)
            .or_else(|| self.net_order(&members.coupled));
        if members.ids.values().any(Option::is_none) {
            return None;
        }
        if let Some(shell) = shell {
            let watches = self.module[shell.component.model].watches.iter();
            let carry = |watch| {
                carry_watch(
                    self.module,
                    watch,
                    &members.shell.components,
                    &members.successors,
                )
            };
            model.watches = watches.filter_map(carry).collect();
        }
        members.coupled.fused = members.shell.fused;
        model.kind = ModelKind::Coupled(members.coupled);
        let id = self.module.add_model(model);
        if let (Some(side_file), Some(_)) = (&mut self.side_file, members.shell.fused) {
            side_file.fused.push(id);
        }
        Some((
            id,
            shell
                .map(|shell| shell.component.arguments.clone())
                .unwrap_or_default(),
        ))
    }

    fn members(&mut self, section: &'a Section, shell: Option<&Shell>) -> Members {
        let mut members = Members::default();
        if let Some(coupled) =
            shell.and_then(|shell| self.module[shell.component.model].as_coupled())
        {
            members.shell = coupled.clone();
            members.successors = coupled.components.iter().map(|_| None).collect();
        }
        let names = component_names(&members.shell).into_iter_enumerated();
        let mut unclaimed: FxHashMap<String, ComponentId> = names
            .map(|(id, name)| (name.to_ascii_lowercase(), id))
            .collect();
        for entry in section.values("components") {
            let (name, _) = split_at_sign(&entry.text);
            let predecessor = shell.and_then(|_| unclaimed.remove(&self.local_name(name)));
            let inner = (shell.zip(predecessor)).map(|(shell, id)| {
                Shell::new(self.module, &members.shell.components[id], &shell.values)
            });
            let component = self.component(entry, inner.as_ref());
            let id = component.map(|component| members.coupled.components.push(component));
            if let Some((old, new)) = predecessor.zip(id) {
                members.successors[old] = Some((new, members.coupled.components[new].model));
            }
            members.ids.insert(name.to_ascii_lowercase().into(), id);
        }
        members
    }

    fn local_name(&self, name: &str) -> String {
        let renamed = self
            .document
            .section(name)
            .and_then(|section| section.values(LOCAL_NAME_KEY).first());
        renamed.map_or(name, |word| &word.text).to_ascii_lowercase()
    }

    fn select(&mut self, section: &Section, members: &Members) -> Option<Vec<ComponentId>> {
        let mut order = Vec::new();
        let mut unplaced = members.ids.clone();
        for word in &section.key("select")?.values {
            match unplaced.remove(split_at_sign(&word.lower_case()).0) {
                Some(id) => order.extend(id),
                None => self.ignore_in_select(word),
            }
        }
        Some(order)
    }

    /// The Petri net classes were written for classic CD++, which fires one model at a time. Two
    /// transitions that are due together would take one token, unless its place answers between.
    fn net_order(&self, coupled: &Coupled) -> Option<Vec<ComponentId>> {
        let ids = coupled.components.indices();
        let is_transition =
            |id: &ComponentId| self.library_name(coupled.components[*id].model) == Some("pnTrans");
        let (transitions, others): (Vec<_>, Vec<_>) = ids.partition(is_transition);
        (transitions.len() > 1).then(|| [others, transitions].concat())
    }

    fn ignore_in_select(&mut self, word: &Word) {
        let message = format!("`{}` is not a component, or is listed twice", word.text);
        self.context.report(word.warning(IGNORED, message));
    }
}
