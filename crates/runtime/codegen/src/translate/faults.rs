//! Checks, and the cold paths that they lead to.

use std::mem::offset_of;

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{Block, InstBuilder, Value, types};
use devsc_interpreter::Environment;
use devsc_ir::Expr;

use super::{ACCESS, Translator};
use crate::edge::services;
use crate::tables::{Cause, Site, shell};

impl Translator<'_, '_> {
    /// Runs `cold`, which must jump away, if the condition holds.
    pub(super) fn seldom(&mut self, condition: Value, cold: impl FnOnce(&mut Self)) {
        let [rare, usual] = [(); 2].map(|()| self.builder.create_block());
        self.builder.set_cold_block(rare);
        self.ins().brif(condition, rare, [], usual, []);
        self.enter(rare);
        cold(self);
        self.enter(usual);
    }

    pub(super) fn fault_if(&mut self, condition: Value, cause: Cause, numbers: &[Value]) {
        self.seldom(condition, |this| this.fault(cause, numbers));
    }

    /// The interpreter words the fault, by repeating the operation on these operands.
    pub(super) fn refuse_if(&mut self, condition: Value, operation: &Expr, operands: &[Value]) {
        self.fault_if(condition, Cause::Operation(shell(operation)), operands);
    }

    pub(super) fn pass_on_failure(&mut self, status: Value) {
        self.fault_if(status, Cause::Callee, &[]);
    }

    /// If the condition holds, calls a service that then always fails.
    pub(super) fn refuse_through_if(
        &mut self,
        condition: Value,
        service: *const (),
        arguments: &[Value],
    ) {
        self.seldom(condition, |this| {
            this.service(
                service,
                &[&[this.call], arguments].concat(),
                Some(super::STATUS),
            );
            this.fault(Cause::Callee, &[]);
        });
    }

    /// Ends the present block.
    pub(super) fn fault(&mut self, cause: Cause, numbers: &[Value]) {
        let site = self.kept(Site {
            span: self.span,
            cause,
        });
        let [first, second] = [0, 1].map(|position| numbers.get(position).copied().unwrap_or(site));
        let raise = self.raise_block();
        self.ins()
            .jump(raise, &[site.into(), first.into(), second.into()]);
    }

    fn raise_block(&mut self) -> Block {
        *self.raise.get_or_insert_with(|| {
            let block = self.builder.create_block();
            self.builder.set_cold_block(block);
            for _ in 0..3 {
                self.builder.append_block_param(block, types::I64);
            }
            block
        })
    }

    pub(super) fn record_fault(&mut self, raise: Block) {
        let arguments = [&[self.call], &self.builder.block_params(raise)[..3]].concat();
        self.service(services::raise as _, &arguments, None);
    }

    pub(super) fn check_index(&mut self, index: Value, length: Value) {
        // As unsigned, a negative index is too large.
        let is_outside = self
            .ins()
            .icmp(IntCC::UnsignedGreaterThanOrEqual, index, length);
        self.fault_if(is_outside, Cause::Index, &[index, length]);
    }

    pub(super) fn burn_fuel(&mut self) {
        self.count_down(offset_of!(Environment, fuel), Cause::Fuel);
    }

    /// Takes one from a counter of the environment, and gives what it held.
    pub(super) fn count_down(&mut self, field: usize, cause: Cause) -> Value {
        let environment = self.environment;
        let before = self
            .ins()
            .load(types::I64, ACCESS, environment, field as i32);
        let is_spent = self.ins().icmp_imm_s(IntCC::Equal, before, 0);
        self.fault_if(is_spent, cause, &[]);
        let after = self.ins().iadd_imm_s(before, -1);
        self.ins().store(ACCESS, after, environment, field as i32);
        before
    }
}
