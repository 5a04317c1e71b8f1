//! A list of rules as a function that many cells can run side by side.
//!
//! The function works out what a cell will show after the usual delay, and changes nothing else.
//! It fails for a cell that would do anything more, and that cell is then evaluated by itself.

use devsc_ir::cells::{CellRules, Rule, RuleListId};
use devsc_ir::{Expr, Function, RealFunction, Statement};

use super::{Expander, Purpose, RuleRef};
use crate::number::{Number, at_most, both, either, known, not};
use crate::{Bounds, Registers, Slot, Storage};

/// CD++ adds this to a value's count of quanta before it cuts off the fraction.
pub const BAND_NUDGE: f64 = f64::EPSILON;

pub struct Sweep {
    /// It writes every result register, and gives whether any plane has changed.
    pub function: Function,
    /// For each plane, all that the rules can give if the storage's bounds hold.
    pub results: Vec<Bounds>,
}

/// The rules have no tuples, and their quantum is fixed. `delay` is in milliseconds.
///
/// A result outside the range of its plane's bounds fails, so sweeps keep that range true.
pub fn expand_sweep(
    rules: &CellRules,
    list: RuleListId,
    delay: u64,
    registers: &Registers,
    storage: &dyn Storage,
    function: Function,
) -> Sweep {
    let mut expander = Expander::new(rules, registers, storage, Purpose::Sweep, function);
    let neighbor = rules.own_neighbor().unwrap_or_default();
    let shown: Vec<Number> = (0..rules.planes.len())
        .map(|layer| expander.read(Slot::Shown { layer, neighbor }))
        .collect();
    let mut next: Vec<Number> = (shown.iter())
        .map(|old| Number {
            code: expander.variable(old.get()),
            bounds: old.bounds,
        })
        .collect();

    expander.sweep_rules(list, delay, &mut next);
    let results = next.iter().map(|new| new.bounds).collect();
    let mut any_changed = Expr::bool(false);
    for (layer, (old, new)) in shown.into_iter().zip(next).enumerate() {
        let changed = expander.settle(layer, old, new);
        any_changed = either(any_changed, changed);
    }
    expander.block.push(Statement::give(any_changed));
    Sweep {
        function: expander.finish().function,
        results,
    }
}

impl Expander<'_> {
    fn sweep_rules(&mut self, list: RuleListId, delay: u64, next: &mut [Number]) {
        let is_open = self.variable(Expr::bool(true));
        for rule in RuleRef::chain(self.rules, list) {
            let rule = rule.of(self.rules);
            self.when(is_open.clone(), |this| {
                this.when_true(&rule.condition, |this| {
                    this.sweep_rule(rule, delay, next);
                    this.assign(&is_open, Expr::bool(false));
                });
            });
            if known(&rule.condition) == Some(true) {
                return;
            }
        }
        self.when(is_open, Expander::decline);
    }

    fn sweep_rule(&mut self, rule: &Rule, usual_delay: u64, next: &mut [Number]) {
        let delay = self.number(&rule.delay);
        let is_usual = match delay.as_constant() {
            Some(delay) => Expr::bool(delay.floor() == usual_delay as f64),
            None => delay
                .code
                .clone()
                .apply(RealFunction::Floor)
                .equal(Expr::real(usual_delay as f64)),
        };
        let is_usual = self.hold(is_usual);
        // With a valid delay of another length, a cell that stays as it is needs nothing done.
        let is_valid = delay.bounds.low >= 0.0 && !delay.bounds.may_be_undefined;
        if !is_valid {
            self.when(not(is_usual.clone()), Expander::decline);
        }
        for (variable, value) in &rule.assignments {
            let (old, new) = (self.read(Slot::Variable(*variable)), self.number(value));
            let (old, new) = (self.share(old), self.share(new));
            let same = either(
                old.get().equal(new.get()),
                both(old.is_undefined(), new.is_undefined()),
            );
            self.when(not(same), Expander::decline);
        }
        for (plane, value) in &rule.results {
            let (next, value) = (&mut next[plane.index()], self.number(value));
            let value = self.share(value);
            self.when(not(is_usual.clone()), |this| {
                let stays = this.stays(next.clone(), value.clone());
                this.when(not(stays), Expander::decline);
            });
            self.assign(&next.code, value.code);
            next.bounds = next.bounds.join(value.bounds);
        }
    }

    /// Whether a result counts as no change.
    fn stays(&mut self, old: Number, new: Number) -> Expr {
        let Some(quantum) = self.rules.quantum.filter(|quantum| quantum.width != 0.0) else {
            return self.equal(old, new);
        };
        let [old, new] = [old, new].map(|value| {
            let width = Expr::real(quantum.width);
            let quanta = value.code / width.clone() + Expr::real(BAND_NUDGE);
            Number::unlimited(quanta.apply(RealFunction::Truncate) * width)
        });
        self.equal(old, new)
    }

    /// Writes what the layer will show, and gives whether that is a change.
    fn settle(&mut self, layer: usize, old: Number, mut new: Number) -> Expr {
        let allowed = old.bounds;
        let mut fits = Expr::bool(true);
        if new.bounds.low < allowed.low || new.bounds.may_be_undefined != allowed.may_be_undefined {
            fits = at_most(Expr::real(allowed.low), new.get());
        }
        if new.bounds.high > allowed.high {
            fits = both(fits, at_most(new.get(), Expr::real(allowed.high)));
        }
        if allowed.may_be_undefined {
            fits = either(fits, new.is_undefined());
        }
        self.when(not(fits), Expander::decline);
        new.bounds.may_be_undefined = allowed.may_be_undefined;

        let stays = self.stays(old.clone(), new.clone());
        let stays = self.hold(stays);
        let result = self.register(self.registers.result(layer));
        self.assign(&result, Expr::choose(stays.clone(), old.code, new.code));
        not(stays)
    }
}
