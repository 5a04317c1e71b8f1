//! The form that runs: one component that holds the whole net.

use devsc_ir::{Coupled, Expr, InputId, OutputId, Source, Target, Time, Type};

use super::plain::{Change, Condition};
use super::tables::{array, number};
use super::variables::{Sources, member};
use super::{ARBITER, Lowering, amount};

impl Lowering<'_> {
    pub(super) fn fused(&self) -> Option<(Coupled, Sources)> {
        let (plain, class) = (&self.plain, &self.module[self.library.fused]);
        let (mut coupled, span) = (Coupled::default(), plain.net.span);
        let only = coupled.add(ARBITER, self.library.fused, span);
        let changes = plain
            .changes
            .iter()
            .flatten()
            .map(|change| self.change(change));
        let conditions = plain
            .conditions
            .iter()
            .flatten()
            .map(|condition| self.condition(condition));
        let tables = [
            (
                "initialTokens",
                array(
                    Type::Int,
                    plain.places.iter().map(|place| place.tokens.clone()),
                ),
            ),
            ("initialStamps", self.stamps(plain.places.iter_enumerated())),
            ("changes", array(self.library.ty("Change"), changes)),
            ("firstChange", starts(plain.changes.iter().map(Vec::len))),
            (
                "conditions",
                array(self.library.ty("Condition"), conditions),
            ),
            (
                "firstCondition",
                starts(plain.conditions.iter().map(Vec::len)),
            ),
        ];
        coupled.components[only].arguments =
            class.arguments(self.choices().into_iter().chain(tables));
        for port in (0..plain.inputs.len()).map(InputId::new) {
            coupled.couple(Source::Input(port), Target::Component(only, port), span);
        }
        for port in (0..plain.outputs.len()).map(OutputId::new) {
            coupled.couple(Source::Component(only, port), Target::Output(port), span);
        }
        let all = member(only, class, "tokens")?;
        let tokens = (0..plain.net.places.len()).map(|place| all.clone().index(number(place)));
        Some((
            coupled,
            Sources {
                tokens: tokens.collect(),
                meter: only,
            },
        ))
    }

    fn change(&self, change: &Change<'_>) -> Expr {
        let delay = change.delay.map_or(Expr::time(Time::ZERO), |delay| {
            amount(self.plain.net, delay, Type::Time)
        });
        let fields = vec![
            delay,
            number(change.place.index()),
            Expr::int(change.amount),
        ];
        Expr::composite(fields, self.library.ty("Change"))
    }

    fn condition(&self, condition: &Condition) -> Expr {
        let sign = if condition.inhibits { -1 } else { 1 };
        let fields = vec![
            number(condition.transition.index()),
            Expr::int(condition.bound),
            Expr::int(sign),
        ];
        Expr::composite(fields, self.library.ty("Condition"))
    }
}

/// Where each of some groups starts, and where the last one ends.
fn starts(lengths: impl Iterator<Item = usize>) -> Expr {
    let ends = lengths.scan(0, |end, length| {
        *end += length;
        Some(*end)
    });
    array(Type::Int, std::iter::once(0).chain(ends).map(number))
}
