//! The attributes that are signals.

use std::rc::Rc;

use devsc_ir::{self as ir, Builtin, Span, Time, Type};

use super::{Aspect, Signal, SourceKind, ViewId, Wakes};
use crate::code::Val;
use crate::code::fold::{self, Fold};
use crate::codes::{CONSTRAINT, NOT_STATIC};
use crate::design::{Expr, SignalAttribute};
use crate::elaborator::{Elaborator, Lowered, error};

impl<'a> Elaborator<'a, '_, '_> {
    pub fn implicit_signal(
        &mut self,
        attribute: SignalAttribute,
        prefix: Expr<'a>,
        delay: Option<Expr<'a>>,
        span: Span,
    ) -> Lowered<Signal> {
        let Some(signal) = self.static_signal(prefix)? else {
            return error(
                NOT_STATIC,
                prefix.span,
                "this attribute needs a static name",
            );
        };
        let delay = delay.map_or(Ok(0), |delay| self.known_position(delay))?;
        if delay < 0 {
            return error(CONSTRAINT, span, "a delay cannot be negative");
        }
        let key = (attribute, signal.read, signal.default.ty.clone(), delay);
        if let Some(known) = self.digital.implicit.get(&key) {
            return Ok(known.clone());
        }
        let name = format!("{}'{attribute}", signal.name);
        let implicit = match attribute {
            SignalAttribute::Delayed => self.delayed(&name, &signal, delay, span)?,
            SignalAttribute::Transaction => self.transaction(&name, &signal, span)?,
            SignalAttribute::Stable => self.calm(
                &name,
                &signal,
                [Aspect::Event, Aspect::LastEvent],
                delay,
                span,
            )?,
            _ => self.calm(
                &name,
                &signal,
                [Aspect::Active, Aspect::LastActive],
                delay,
                span,
            )?,
        };
        self.digital.implicit.insert(key, implicit.clone());
        Ok(implicit)
    }

    fn delayed(&mut self, name: &str, signal: &Signal, delay: i64, span: Span) -> Lowered<Signal> {
        let first = super::parts::part_value(
            &self.digital.nets[signal.read.net].declared_value,
            signal.read.offset,
            &signal.default.ty,
        );
        let plain = self.plain_signal(name, first, span);
        let delayed = Signal {
            shape: Rc::clone(&signal.shape),
            ..plain
        };
        self.implied_process(name, Wakes::OnReads, span, |this| {
            let (value, target) = (this.read_signal(signal)?.whole(), this.target(&delayed)?);
            this.schedule(&target, Some(value), ir::Expr::int(delay), ir::Expr::int(0));
            Ok(())
        })?;
        Ok(delayed)
    }

    fn remembering(&mut self, name: &str, first: Val, views: Vec<ViewId>, span: Span) -> Signal {
        let signal = self.new_signal(name, first, span);
        self.digital.nets[signal.read.net].remembers = views;
        signal
    }

    fn transaction(&mut self, name: &str, signal: &Signal, span: Span) -> Lowered<Signal> {
        let (view, shape) = (self.view(signal), self.shape(self.design.standard.bit)?);
        let bit = self.ir_type(&shape);
        let toggle = self.remembering(
            name,
            Val::new(ir::Expr::zero(bit.clone()), shape),
            vec![view],
            span,
        );
        let toggled = (self.read_signal(&toggle)?.expr.position()
            ^ self.aspect(view, Aspect::Active).position())
        .to(bit);
        self.add_source(toggle.read, 1, SourceKind::Formula(toggled), span);
        Ok(toggle)
    }

    /// `'stable` or `'quiet`. It falls with its prefix, and a timer makes its readers look again.
    fn calm(
        &mut self,
        name: &str,
        signal: &Signal,
        [flag, last]: [Aspect; 2],
        delay: i64,
        span: Span,
    ) -> Lowered<Signal> {
        let (view, timer) = (
            self.view(signal),
            self.plain_signal(&format!("{name}'timer"), ir::Expr::int(0), span),
        );
        let (flag, last) = (self.aspect(view, flag), self.aspect(view, last));
        let count = self.local("count", Type::Int);
        self.implied_process(name, Wakes::On(vec![flag.clone()]), span, |this| {
            this.keep_between_runs(&count);
            this.assign(count.clone(), count.clone() + ir::Expr::int(1));
            let target = this.target(&timer)?;
            this.schedule(
                &target,
                Some(count),
                ir::Expr::int(delay),
                ir::Expr::int(delay),
            );
            Ok(())
        })?;
        let (timer, shape) = (self.view(&timer), self.shape(self.design.standard.boolean)?);
        let calm = self.remembering(
            name,
            Val::new(ir::Expr::bool(true), shape),
            vec![view, timer],
            span,
        );
        let is_recent = ir::Expr::now()
            .below(last.clone() + fold::builtin(Builtin::Femtoseconds, [ir::Expr::int(delay)]));
        let is_disturbed = flag.or(is_recent.and(!last.below(ir::Expr::time(Time::ZERO))));
        self.add_source(calm.read, 1, SourceKind::Formula(!is_disturbed), span);
        Ok(calm)
    }
}
