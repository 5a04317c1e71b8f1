//! The links between the ports of a cell space and those of its cells.

use devsc_ir::cells::{
    CellId, CellOutput, CellRules, CellSpace, InputLink, OutputLink, PlaneId, PortRules,
};
use devsc_ir::{Model, Type};
use devsc_rules::{Scope, Word};
use indexmap::IndexMap;

use crate::BAD_LINK;
use crate::container::Section;
use crate::link::{Ports, tuple};
use crate::position::Grid;
use crate::reader::{Reader, split_at_sign};
use crate::rule_sets::{Role, SetId};

impl<'a> Reader<'a, '_> {
    pub fn port_rules(
        &mut self,
        section: &'a Section,
        set: SetId,
        grid: &Grid,
        space: &mut CellSpace,
    ) {
        let mut by_port = IndexMap::new();
        for [port, name] in &self.joined_pairs(section, "portInTransition") {
            let rules = self.rule_list(set, name, Role::Port);
            if let Some((rules, cell)) = rules.zip(self.cell(section, grid, port)) {
                let inlet = Scope::intern(
                    &mut self.rule_sets.get(set).rules.inlets,
                    split_at_sign(&port.text).0,
                );
                let span = port.span;
                by_port.insert(
                    (cell, inlet),
                    PortRules {
                        cell,
                        inlet,
                        rules,
                        span,
                    },
                );
            }
        }
        space.port_rules = by_port.into_values().collect();
    }

    /// Call it once all rules of the space are read, since they tell whether it has tuples.
    pub fn link_cells(
        &mut self,
        section: &'a Section,
        set: SetId,
        grid: &Grid,
        model: &mut Model,
        space: &mut CellSpace,
    ) {
        let has_tuples = self.rule_sets.get(set).rules.tuple_length > 1;
        let ports = Ports::declare(
            section,
            model,
            &if has_tuples { tuple() } else { Type::Real },
        );
        let is_cell = |word: &Word| word.text.contains('(');
        for [source, target] in &self.joined_pairs(section, "link") {
            let (own, inner) = match (is_cell(source), is_cell(target)) {
                (false, true) => (source, target),
                (true, false) => (target, source),
                _ => {
                    let message =
                        "a link of a cell space joins one of its ports and a port of a cell";
                    self.context.report(
                        source
                            .error(BAD_LINK, message)
                            .also(target.span, "the other end"),
                    );
                    continue;
                }
            };
            let Some(cell) = self.cell(section, grid, inner) else {
                continue;
            };
            let (name, port, span) = (own.lower_case(), split_at_sign(&inner.text).0, inner.span);
            let name = split_at_sign(&name).0;
            let rules = &mut self.rule_sets.get(set).rules;
            match (
                is_cell(source),
                ports.inputs.get(name),
                ports.outputs.get(name),
            ) {
                (false, Some(&from), _) => {
                    let inlet = Scope::intern(&mut rules.inlets, port);
                    space.input_links.push(InputLink {
                        from,
                        cell,
                        inlet,
                        span,
                    });
                }
                (true, _, Some(&to)) => {
                    let outputs = cell_outputs(rules, port).into_iter();
                    space.output_links.extend(outputs.map(|port| OutputLink {
                        cell,
                        port,
                        to,
                        span,
                    }));
                }
                (_, None, None) => _ = self.unknown_port::<()>(own, &section.header.text, &ports),
                _ => self.ignore_backward_link(own),
            }
        }
    }

    fn joined_pairs(&mut self, section: &Section, key: &str) -> Vec<[Word; 2]> {
        let words = self.join_positions(section.values(key));
        self.pairs(&words, key).to_vec()
    }

    /// The cell of `port@space(r,c)`.
    fn cell(&mut self, section: &Section, grid: &Grid, word: &Word) -> Option<CellId> {
        let space = &section.header;
        let owner = split_at_sign(&word.text)
            .1
            .and_then(|owner| owner.split_once('('));
        if !owner.is_some_and(|(name, _)| space.is(name)) {
            let message = format!(
                "expected a port of a cell of this space, such as `in@{}(0,0)`",
                space.text
            );
            return self.fail(word.error(BAD_LINK, message));
        }
        let (position, _) = self.position(word, &word.text, grid.axes())?;
        let outside = || {
            word.error(BAD_LINK, "there is no such cell")
                .note(grid.extent())
        };
        grid.inside(&position).or_else(|| self.fail(outside()))
    }
}

/// What a cell emits on the port of this name: a plane, what rules `send` there, or both.
fn cell_outputs(rules: &mut CellRules, name: &str) -> Vec<CellOutput> {
    let lower = name.to_ascii_lowercase();
    let plane = match lower.strip_prefix("out_") {
        Some(plane) => rules
            .planes
            .position(|known| known.eq_ignore_ascii_case(plane)),
        None => (lower == "out").then_some(PlaneId::OUT),
    };
    let outlet = match plane {
        Some(_) => rules
            .outlets
            .position(|known| known.eq_ignore_ascii_case(name)),
        None => Some(Scope::intern(&mut rules.outlets, name)),
    };
    (plane.map(CellOutput::Plane).into_iter())
        .chain(outlet.map(CellOutput::Outlet))
        .collect()
}
