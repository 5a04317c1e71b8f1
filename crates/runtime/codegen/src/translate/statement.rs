//! Translating statements.

use std::mem::offset_of;

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{Block, InstBuilder, MemFlagsData, Value, types};
use cranelift_frontend::Switch;
use devsc_interpreter::{Environment, Fault, Outcome};
use devsc_ir::{Case, Expr, LocalId, OutputId, ReceiveArm, Statement, StatementKind, Type};
use devsc_kernel::Message;
use devsc_layout::Word;

use super::place::Place;
use super::{ACCESS, POINTER, Translator};
use crate::edge::call::Call;
use crate::edge::services;

/// A range with fewer values than this gets an entry for each in the jump table.
const MOST_TABULATED: i64 = 16;

#[derive(Clone, Copy)]
pub(super) struct Loop {
    next_round: Block,
    after: Block,
}

impl Translator<'_, '_> {
    pub(super) fn block(&mut self, statements: &[Statement]) -> Outcome<()> {
        for statement in statements {
            let mark = self.storage.mark();
            self.within(statement.span, |this| this.statement(statement))?;
            self.storage.give_back(mark);
        }
        Ok(())
    }

    fn statement(&mut self, statement: &Statement) -> Outcome<()> {
        match &statement.kind {
            StatementKind::Assign { place, value } => self.assign(place, value)?,
            StatementKind::Edit { place, edit } => self.edit(place, edit)?,
            StatementKind::If {
                condition,
                then,
                otherwise,
            } => self.conditional(condition, then, otherwise)?,
            StatementKind::Match {
                value,
                cases,
                otherwise,
            } => self.cases(value, cases, otherwise)?,
            StatementKind::While { condition, body } => self.repeat_while(condition, body)?,
            StatementKind::For {
                counter,
                start,
                end,
                body,
            } => self.count(*counter, start, end, body)?,
            StatementKind::Break(levels) => self.jump_away(self.enclosing_loop(*levels)?.after),
            StatementKind::Continue(levels) => {
                self.jump_away(self.enclosing_loop(*levels)?.next_round)
            }
            StatementKind::Return(value) => {
                if let (Some(value), Some(address)) = (value, self.result) {
                    let result = self.expression(value)?;
                    self.store(Place::Memory(address), result, &value.ty)?;
                }
                self.jump_away(self.done);
            }
            StatementKind::Call {
                callee,
                arguments,
                result,
            } => {
                if let (Some(value), Some(target)) = (self.call(*callee, arguments)?, result) {
                    let place = self.place(target)?;
                    self.store(place, value, &target.ty)?;
                }
            }
            StatementKind::Send { port, value } => self.send(*port, value)?,
            StatementKind::Receive(arms) => self.receive(arms)?,
            StatementKind::Report { level, message } => {
                let (message, origin) = (
                    self.expression(message)?,
                    self.kept((*level, statement.span)),
                );
                self.service(services::report as _, &[self.call, origin, message], None);
            }
            StatementKind::Fail(message) => {
                let message = self.expression(message)?;
                self.checked_service(services::fail as _, &[message]);
            }
            StatementKind::Stop => {
                let (environment, requested) = (self.environment, self.ins().iconst(types::I8, 1));
                self.ins().store(
                    ACCESS,
                    requested,
                    environment,
                    offset_of!(Environment, stop_requested) as i32,
                );
            }
            StatementKind::Suspend => return Err(Fault::malformed()),
        }
        Ok(())
    }

    fn assign(&mut self, target: &Expr, value: &Expr) -> Outcome<()> {
        // Plain bytes may overlap, and two places of one type are the same or lie apart.
        let is_direct =
            target.ty.is_scalar() || value.root().is_some() || self.layout(&target.ty)?.is_plain;
        let source = self.detached(value, |variable| {
            !is_direct && target.root() == Some(variable)
        })?;
        let place = self.place(target)?;
        self.store(place, source, &target.ty)
    }

    fn enclosing_loop(&self, levels: u32) -> Outcome<Loop> {
        self.loops
            .iter()
            .rev()
            .nth(levels as usize)
            .copied()
            .ok_or_else(Fault::malformed)
    }

    /// Translates statements into a block of their own, which ends by jumping to `next`.
    fn arm(&mut self, block: Block, statements: &[Statement], next: Block) -> Outcome<()> {
        self.enter(block);
        self.block(statements)?;
        self.ins().jump(next, []);
        Ok(())
    }

    fn conditional(
        &mut self,
        condition: &Expr,
        then: &[Statement],
        otherwise: &[Statement],
    ) -> Outcome<()> {
        let condition = self.expression(condition)?;
        let [if_true, after] = [(); 2].map(|()| self.builder.create_block());
        let if_false = if otherwise.is_empty() {
            after
        } else {
            self.builder.create_block()
        };
        self.ins().brif(condition, if_true, [], if_false, []);
        self.arm(if_true, then, after)?;
        if !otherwise.is_empty() {
            self.arm(if_false, otherwise, after)?;
        }
        self.enter(after);
        Ok(())
    }

    fn cases(&mut self, value: &Expr, cases: &[Case], otherwise: &[Statement]) -> Outcome<()> {
        let mut position = self.expression(value)?;
        if value.ty == Type::Bool {
            position = self.ins().uextend(types::I64, position);
        }
        let blocks: Vec<Block> = cases.iter().map(|_| self.builder.create_block()).collect();
        let [unmatched, after] = [(); 2].map(|()| self.builder.create_block());
        let mut switch = Switch::new();
        for (case, &block) in cases.iter().zip(&blocks) {
            for range in &case.values {
                let width = range.end().wrapping_sub(*range.start());
                if (0..MOST_TABULATED).contains(&width) {
                    range
                        .clone()
                        .for_each(|value| switch.set_entry(value.cast_unsigned().into(), block));
                    continue;
                }
                let offset = self
                    .ins()
                    .iadd_imm_s(position, range.start().wrapping_neg());
                let is_inside =
                    self.ins()
                        .icmp_imm_s(IntCC::UnsignedLessThanOrEqual, offset, width);
                let outside = self.builder.create_block();
                self.ins().brif(is_inside, block, [], outside, []);
                self.enter(outside);
            }
        }
        switch.emit(&mut self.builder, position, unmatched);
        for (case, block) in cases.iter().zip(blocks) {
            self.arm(block, &case.body, after)?;
        }
        self.arm(unmatched, otherwise, after)?;
        self.enter(after);
        Ok(())
    }

    /// A loop with the test `goes_on`.
    fn looping(
        &mut self,
        goes_on: impl FnOnce(&mut Self) -> Outcome<Value>,
        round: impl FnOnce(&mut Self, Loop) -> Outcome<()>,
    ) -> Outcome<()> {
        let [test, body, after] = [(); 3].map(|()| self.builder.create_block());
        self.ins().jump(test, []);
        self.builder.switch_to_block(test);
        let condition = goes_on(self)?;
        self.ins().brif(condition, body, [], after, []);
        self.enter(body);
        round(
            self,
            Loop {
                next_round: test,
                after,
            },
        )?;
        self.ins().jump(test, []);
        self.builder.seal_block(test);
        self.enter(after);
        Ok(())
    }

    fn loop_body(&mut self, exits: Loop, body: &[Statement]) -> Outcome<()> {
        self.loops.push(exits);
        self.block(body)?;
        self.loops.pop();
        Ok(())
    }

    fn repeat_while(&mut self, condition: &Expr, body: &[Statement]) -> Outcome<()> {
        self.looping(
            |this| this.expression(condition),
            |this, exits| {
                this.burn_fuel();
                this.loop_body(exits, body)
            },
        )
    }

    fn count(
        &mut self,
        counter: LocalId,
        start: &Expr,
        end: &Expr,
        body: &[Statement],
    ) -> Outcome<()> {
        let (start, end) = (self.expression(start)?, self.expression(end)?);
        self.stride(start, end, 1, |this, count, exits| {
            this.burn_fuel();
            let place = this.local(counter);
            this.store(place, count, &Type::Int)?;
            this.loop_body(exits, body)
        })
    }

    /// A loop over the numbers from `start` up to `end`.
    fn stride(
        &mut self,
        start: Value,
        end: Value,
        step: usize,
        round: impl FnOnce(&mut Self, Value, Loop) -> Outcome<()>,
    ) -> Outcome<()> {
        let next = self.builder.declare_var(types::I64);
        self.builder.def_var(next, start);
        self.looping(
            |this| {
                let present = this.builder.use_var(next);
                Ok(this.ins().icmp(IntCC::SignedLessThan, present, end))
            },
            |this, exits| {
                let present = this.builder.use_var(next);
                let following = this.offset(present, step);
                this.builder.def_var(next, following);
                round(this, present, exits)
            },
        )
    }

    fn send(&mut self, port: OutputId, message: &Expr) -> Outcome<()> {
        let (value, port) = (self.expression(message)?, self.word(port.index()));
        let word = match &message.ty {
            Type::Bool => self.ins().uextend(types::I64, value),
            Type::Real => self.ins().bitcast(types::I64, MemFlagsData::new(), value),
            ty if Word::holds(ty) => value,
            ty => {
                let (address, layout) = (self.in_memory(value, ty)?, self.layout(ty)?);
                let layout = self.layout_address(&layout);
                self.service(
                    services::send_payload as _,
                    &[self.call, port, address, layout],
                    None,
                );
                return Ok(());
            }
        };
        self.service(services::send as _, &[self.call, port, word], None);
        Ok(())
    }

    fn receive(&mut self, arms: &[ReceiveArm]) -> Outcome<()> {
        let (call, inputs) = (
            self.call,
            &self
                .instance
                .ok_or_else(Fault::malformed)?
                .class
                .model
                .inputs,
        );
        let first = self.ins().load(
            POINTER,
            ACCESS,
            call,
            offset_of!(Call<'_>, bag.start) as i32,
        );
        let end = self
            .ins()
            .load(POINTER, ACCESS, call, offset_of!(Call<'_>, bag.end) as i32);
        self.stride(
            first,
            end,
            size_of::<Message<Word>>(),
            |this, message, _| {
                let port = this.ins().load(
                    types::I32,
                    ACCESS,
                    message,
                    offset_of!(Message<Word>, port) as i32,
                );
                let word = this.offset(message, offset_of!(Message<Word>, value));
                let blocks: Vec<Block> = arms.iter().map(|_| this.builder.create_block()).collect();
                let after = this.builder.create_block();
                let mut switch = Switch::new();
                for (arm, &block) in arms.iter().zip(&blocks) {
                    switch.set_entry(arm.port.raw().into(), block);
                }
                switch.emit(&mut this.builder, port, after);
                for (arm, block) in arms.iter().zip(blocks) {
                    this.enter(block);
                    this.take_message(arm.value, word, &inputs[arm.port].ty)?;
                    this.block(&arm.body)?;
                    this.ins().jump(after, []);
                }
                this.enter(after);
                Ok(())
            },
        )
    }

    /// Sets a local to the value of the [`Word`] at an address.
    fn take_message(&mut self, local: LocalId, address: Value, ty: &Type) -> Outcome<()> {
        let word = self.ins().load(
            if *ty == Type::Real {
                types::F64
            } else {
                types::I64
            },
            ACCESS,
            address,
            0,
        );
        let place = self.local(local);
        let value = match ty {
            Type::Bool => self.ins().icmp_imm_s(IntCC::NotEqual, word, 0),
            _ if Word::holds(ty) => word,
            _ => {
                let target = match place {
                    Place::Memory(address) => address,
                    Place::Register(_) => self.temporary(ty)?,
                };
                let layout = self.layout(ty)?;
                let layout = self.layout_address(&layout);
                self.checked_service(services::receive_payload as _, &[target, word, layout]);
                if !ty.is_scalar() {
                    return Ok(());
                }
                self.load(Place::Memory(target), ty)
            }
        };
        self.store(place, value, ty)
    }
}
