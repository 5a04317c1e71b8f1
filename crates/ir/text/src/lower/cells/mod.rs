//! Lowering cell spaces: their shapes, first values and links.

mod rules;
mod term;

use std::sync::Arc;

use devsc_diagnostics::Span;
use devsc_ir::cells::{
    CellId, CellOutput, CellRules, CellSpace, CellValues, InputLink, OutputLink, PortRules,
    RuleListId, Shape, Zone,
};
use devsc_ir::{Model, ModelKind, Name, Type};

use super::Lowering;
use crate::ast::{self, ExprKind as Syntax, Word};
use crate::cells_ast::CellMember;

type Source = ast::Model<CellMember>;

/// The settings that belong to one space. All others belong to its rules.
const OWN_SETTINGS: [&str; 6] = ["answer", "like", "local", "shape", "wrapped", "zone"];

fn settings(source: &Source) -> impl Iterator<Item = (&Word, &[ast::Expr])> {
    source.own().filter_map(|member| match member {
        CellMember::Setting(key, values) => Some((key, values.as_slice())),
        _ => None,
    })
}

fn setting<'s>(source: &'s Source, wanted: &str) -> Option<(&'s Word, &'s [ast::Expr])> {
    settings(source).find(|(key, _)| key.text == wanted)
}

impl Lowering<'_, '_> {
    pub(super) fn cells(&mut self, source: &Source) -> Option<Model> {
        let model = self.open_model(source)?;
        let space = self.space(source, &model)?;
        self.scope.cell_rules = Some(Arc::clone(&space.rules));
        Some(self.close_model(source, model, ModelKind::Cells(Box::new(space))))
    }

    fn space(&mut self, source: &Source, model: &Model) -> Option<CellSpace> {
        self.check_settings(source)?;
        let Some((key, lengths)) = setting(source, "shape") else {
            return self.invalid(source.name.span, "a space needs a `shape`");
        };
        let shape = Shape(
            lengths
                .iter()
                .map(|length| self.count(length))
                .collect::<Option<_>>()?,
        );
        if lengths.is_empty() || !(1..=Shape::MOST_CELLS).contains(&shape.cell_count()) {
            return self.invalid(key.span, "a space has from 1 to 2^30 cells");
        }
        let mut space = CellSpace::new(
            self.cell_rules(source, lengths.len())?,
            shape,
            RuleListId::new(0),
        );
        for (key, values) in settings(source) {
            self.space_setting(&mut space, key, values)?;
        }
        let mut elements = Vec::new();
        for member in source.own() {
            match member {
                CellMember::Initial(fill, exceptions) => {
                    let values = self.cell_values(&space.shape, &fill.value, exceptions)?;
                    match &fill.name {
                        Some(name) => {
                            let variable =
                                self.named("cell variable", name, &space.rules.variables.raw)?;
                            space.initial_variables[variable] = values;
                        }
                        None => elements.push(values),
                    }
                }
                CellMember::Coupling { from, to, span } => {
                    self.cell_link(&mut space, model, from, to, *span)?
                }
                CellMember::Setting(..) | CellMember::Rules { .. } => {}
            }
        }
        if !elements.is_empty() {
            space.initial = elements;
        }
        Some(space)
    }

    fn check_settings(&mut self, source: &Source) -> Option<()> {
        let known = || {
            OWN_SETTINGS
                .into_iter()
                .chain(rules::SETTINGS)
                .map(Name::from)
        };
        for (key, _) in settings(source) {
            self.position("setting", key, known())?;
            let (first, _) = setting(source, &key.text)?;
            if first.span != key.span
                && !["answer", "zone", "neighbors"].contains(&key.text.as_str())
            {
                self.repeated(&format!("`{}`", key.text), key.span, first.span);
                return None;
            }
        }
        Some(())
    }

    fn space_setting(
        &mut self,
        space: &mut CellSpace,
        key: &Word,
        values: &[ast::Expr],
    ) -> Option<()> {
        let span = key.span;
        let form = match (key.text.as_str(), values) {
            ("wrapped", []) => {
                space.wrapped = true;
                return Some(());
            }
            ("local", [list]) => {
                space.local_rules = self.rule_list(&space.rules, list)?;
                return Some(());
            }
            ("zone", [low, high, list]) => {
                let (low, high) = (
                    self.cell_at(&space.shape, low)?,
                    self.cell_at(&space.shape, high)?,
                );
                let [low, high] = [low, high].map(|cell| space.shape.coordinates(cell));
                let rules = self.rule_list(&space.rules, list)?;
                space.zones.push(Zone {
                    low,
                    high,
                    rules,
                    span,
                });
                return Some(());
            }
            ("answer", [port, list]) => {
                let (cell, inlet) = self.cell_port(&space.shape, port)?;
                let inlet = self.named("inlet", inlet, &space.rules.inlets.raw)?.into();
                let rules = self.rule_list(&space.rules, list)?;
                space.port_rules.push(PortRules {
                    cell,
                    inlet,
                    rules,
                    span,
                });
                return Some(());
            }
            ("wrapped", _) => "wrapped;",
            ("local", _) => "local RULES;",
            ("zone", _) => "zone FIRST_CELL, LAST_CELL, RULES;",
            ("answer", _) => "answer CELL.INLET, RULES;",
            _ => return Some(()),
        };
        self.invalid(span, format!("the form of this setting is `{form}`"))
    }

    fn cell_link(
        &mut self,
        space: &mut CellSpace,
        model: &Model,
        from: &ast::Expr,
        to: &ast::Expr,
        span: Span,
    ) -> Option<()> {
        let rules = &*space.rules;
        if let Syntax::Name(input) = &from.kind {
            let from = self
                .position(
                    "input",
                    input,
                    model.inputs.iter().map(|port| port.name.clone()),
                )?
                .into();
            let (cell, inlet) = self.cell_port(&space.shape, to)?;
            let inlet = self.named("inlet", inlet, &rules.inlets.raw)?.into();
            space.input_links.push(InputLink {
                from,
                cell,
                inlet,
                span,
            });
            return Some(());
        }
        let (cell, port) = match &from.kind {
            Syntax::Call(name, arguments) if name.text == "sent" && arguments.len() == 1 => {
                let (cell, outlet) = self.cell_port(&space.shape, &arguments[0].value)?;
                (
                    cell,
                    CellOutput::Outlet(self.named("outlet", outlet, &rules.outlets.raw)?.into()),
                )
            }
            _ => {
                let (cell, plane) = self.cell_port(&space.shape, from)?;
                (
                    cell,
                    CellOutput::Plane(self.named("plane", plane, &rules.planes.raw)?.into()),
                )
            }
        };
        let output = self.word(to)?;
        let to = self
            .position(
                "output",
                output,
                model.outputs.iter().map(|port| port.name.clone()),
            )?
            .into();
        space.output_links.push(OutputLink {
            cell,
            port,
            to,
            span,
        });
        Some(())
    }

    fn cell_values(
        &mut self,
        shape: &Shape,
        fill: &ast::Expr,
        exceptions: &[(ast::Expr, ast::Expr)],
    ) -> Option<CellValues> {
        let mut values = CellValues::all(self.real(fill)?);
        for (cell, value) in exceptions {
            values
                .exceptions
                .push((self.cell_at(shape, cell)?, self.real(value)?));
        }
        Some(values)
    }

    fn cell_port<'s>(
        &mut self,
        shape: &Shape,
        source: &'s ast::Expr,
    ) -> Option<(CellId, &'s Word)> {
        match &source.kind {
            Syntax::Field(cell, port) => Some((self.cell_at(shape, cell)?, port)),
            _ => self.invalid(
                source.span,
                "expected the port of a cell, such as `[0, 2].out`",
            ),
        }
    }

    fn cell_at(&mut self, shape: &Shape, source: &ast::Expr) -> Option<CellId> {
        let steps = self.offset(source)?;
        let coordinates: Option<Vec<u32>> =
            steps.into_iter().map(|step| step.try_into().ok()).collect();
        let cell = coordinates.and_then(|coordinates| shape.cell(&coordinates));
        cell.or_else(|| self.invalid(source.span, "the space has no such cell"))
    }

    fn offset(&mut self, source: &ast::Expr) -> Option<Vec<i32>> {
        match &source.kind {
            Syntax::Sequence(steps) => steps.iter().map(|step| self.step(step)).collect(),
            _ => self.invalid(
                source.span,
                "expected a number for each axis, such as `[0, 2]`",
            ),
        }
    }

    fn step(&mut self, source: &ast::Expr) -> Option<i32> {
        let step = self.constant(source, &Type::Int)?.as_int()?;
        step.try_into()
            .ok()
            .or_else(|| self.invalid(source.span, "this does not fit 32 bits"))
    }

    fn real(&mut self, source: &ast::Expr) -> Option<f64> {
        self.constant(source, &Type::Real)?.as_real()
    }

    fn word<'s>(&mut self, source: &'s ast::Expr) -> Option<&'s Word> {
        match &source.kind {
            Syntax::Name(word) => Some(word),
            _ => self.invalid(source.span, "expected a name"),
        }
    }

    fn named(&mut self, what: &str, name: &Word, names: &[Name]) -> Option<usize> {
        self.position(what, name, names.iter().cloned())
    }

    fn rule_list(&mut self, rules: &CellRules, source: &ast::Expr) -> Option<RuleListId> {
        let name = self.word(source)?;
        self.position(
            "list of rules",
            name,
            rules.lists.iter().map(|list| list.name.clone()),
        )
        .map(RuleListId::new)
    }
}
