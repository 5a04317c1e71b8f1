//! Translating calls.

use std::mem::offset_of;

use cranelift_codegen::ir::{InstBuilder, Value};
use cranelift_module::Module as _;
use devsc_interpreter::{Environment, Fault, Outcome};
use devsc_ir::{Callee, Expr, Passing, Variable};

use super::place::Place;
use super::{ACCESS, Translator};
use crate::tables::Cause;

impl Translator<'_, '_> {
    /// Gives the result, if the callee has one.
    pub(super) fn call(&mut self, callee: Callee, arguments: &[Expr]) -> Outcome<Option<Value>> {
        let module = self.compiler.module;
        let mut values = vec![self.call];
        let (function, code) = match (callee, self.instance) {
            (Callee::Function(id), _) => (&module[id], self.compiler.callee(id)?),
            (Callee::Procedure(id), Some(instance)) => {
                values.push(instance.memory);
                (
                    &instance.class.atomic.procedures[id].function,
                    instance.class.procedures[id],
                )
            }
            (Callee::Procedure(_), None) => return Err(Fault::malformed()),
        };
        let result = function
            .result
            .as_ref()
            .map(|ty| self.temporary(ty))
            .transpose()?;
        values.extend(result);

        // The callee reads large arguments in place, unless it could also change them.
        let pairs = || arguments.iter().zip(&function.parameters);
        let changed: Vec<Option<Variable>> = pairs()
            .filter(|(_, passing)| **passing == Passing::InOut)
            .map(|(it, _)| it.root())
            .collect();
        let changes = |variable| {
            changed.contains(&Some(variable))
                || matches!(
                    (callee, variable),
                    (Callee::Procedure(_), Variable::State(_))
                )
        };
        let mut spilled = Vec::new();
        for (argument, passing) in pairs() {
            values.push(match passing {
                Passing::In => self.detached(argument, changes)?,
                Passing::InOut => match self.place(argument)? {
                    Place::Memory(address) => address,
                    register @ Place::Register(_) => {
                        let value = self.load(register, &argument.ty);
                        let address = self.copied(value, &argument.ty)?;
                        spilled.push((register, address, &argument.ty));
                        address
                    }
                },
            });
        }

        self.burn_fuel();
        let (environment, field) = (self.environment, offset_of!(Environment, depth_left));
        let depth_left = self.count_down(field, Cause::Depth);
        let code = self
            .compiler
            .jit
            .declare_func_in_func(code, self.builder.func);
        let call = self.ins().call(code, &values);
        self.ins()
            .store(ACCESS, depth_left, environment, field as i32);
        self.pass_on_failure(self.builder.inst_results(call)[0]);

        for (register, address, ty) in spilled {
            let value = self.load(Place::Memory(address), ty);
            self.store(register, value, ty)?;
        }
        Ok(result
            .zip(function.result.as_ref())
            .map(|(address, ty)| self.load(Place::Memory(address), ty)))
    }
}
