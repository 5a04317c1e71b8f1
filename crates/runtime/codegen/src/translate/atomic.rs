//! The entry points of an atomic model, and the memory of its instances.

use std::mem::offset_of;

use cranelift_codegen::ir::{InstBuilder, Value};
use cranelift_module::FuncId;
use devsc_interpreter::{Environment, Fault, Outcome};
use devsc_ir::{Atomic, Body, Expr, IndexVec, Model, ModelId, ProcedureId, Time, Type, Variable};
use devsc_layout::Layout;

use super::function::{entry_signature, require_sound, signature};
use super::place::Place;
use super::{ACCESS, Translator, build};
use crate::compiler::Compiler;
use crate::tables::addressable;

/// A record of the time advance, the parameters, the states and perhaps the initial elapsed time.
pub(crate) struct InstanceLayout {
    pub whole: Layout,
    parameter_count: usize,
    state_count: usize,
}

impl InstanceLayout {
    /// The offset of the time advance.
    pub const ADVANCE: usize = 0;

    fn new(model: &Model, atomic: &Atomic) -> Outcome<InstanceLayout> {
        let fields = [&Type::Time]
            .into_iter()
            .chain(model.parameters.iter().map(|parameter| &parameter.ty))
            .chain(atomic.states.iter().map(|state| &state.ty))
            .chain(atomic.initial_elapsed.iter().map(|elapsed| &elapsed.ty));
        Ok(InstanceLayout {
            whole: addressable(Layout::record(fields))?,
            parameter_count: model.parameters.len(),
            state_count: atomic.states.len(),
        })
    }

    pub fn parameter(&self, position: usize) -> Option<(usize, &Layout)> {
        self.whole
            .part(1 + position)
            .filter(|_| position < self.parameter_count)
    }

    pub fn state(&self, position: usize) -> Option<(usize, &Layout)> {
        self.whole
            .part(1 + self.parameter_count + position)
            .filter(|_| position < self.state_count)
    }

    pub fn initial_elapsed(&self) -> Option<usize> {
        Some(
            self.whole
                .part(1 + self.parameter_count + self.state_count)?
                .0,
        )
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Entries<Code> {
    pub start: Code,
    pub output: Code,
    pub internal: Code,
    pub external: Code,
    pub confluent: Option<Code>,
}

impl<Code> Entries<Code> {
    pub fn map<Other>(self, convert: impl Fn(Code) -> Other) -> Entries<Other> {
        Entries {
            start: convert(self.start),
            output: convert(self.output),
            internal: convert(self.internal),
            external: convert(self.external),
            confluent: self.confluent.map(convert),
        }
    }
}

pub(crate) struct AtomicPlan {
    pub entries: Entries<FuncId>,
    pub layout: InstanceLayout,
    /// Whether its code may use its random stream.
    pub draws: bool,
}

pub(super) struct Class<'a> {
    pub model: &'a Model,
    pub atomic: &'a Atomic,
    pub layout: InstanceLayout,
    pub procedures: IndexVec<ProcedureId, FuncId>,
}

#[derive(Clone, Copy)]
pub(super) struct InstanceView<'a> {
    pub class: &'a Class<'a>,
    pub memory: Value,
}

pub(crate) fn atomic(compiler: &mut Compiler<'_>, id: ModelId) -> Outcome<AtomicPlan> {
    let model = &compiler.module[id];
    require_sound(devsc_ir::verify_model(compiler.module, id))?;
    let atomic = model
        .as_atomic()
        .ok_or_else(Fault::malformed)?
        .expand_processes();
    let declare =
        |it: &devsc_ir::Procedure| compiler.declare(&signature(&compiler.jit, &it.function, true));
    let procedures = atomic
        .procedures
        .iter()
        .map(declare)
        .collect::<Outcome<_>>()?;
    let layout = InstanceLayout::new(model, &atomic).map_err(|fault| fault.at(model.span))?;
    let class = Class {
        model,
        atomic: &atomic,
        layout,
        procedures,
    };
    for (procedure, &code) in atomic.procedures.iter().zip(&class.procedures) {
        build(compiler, code, Some(&class), |this, parameters| {
            this.function(&procedure.function, &parameters[1..])
        })?;
    }

    let mut entry = |translate: &dyn Fn(&mut Translator<'_, '_>, Value) -> Outcome<()>| {
        let code = compiler.declare(&entry_signature(&compiler.jit, 3))?;
        build(compiler, code, Some(&class), |this, parameters| {
            translate(this, parameters[1])
        })?;
        Outcome::Ok(code)
    };
    let entries = Entries {
        start: entry(&|this, _| this.start(&atomic))?,
        output: entry(&|this, _| this.model_body(&atomic.output))?,
        internal: entry(&|this, advances| {
            this.transition(&atomic, &atomic.internal, Some(advances))
        })?,
        external: entry(&|this, _| this.transition(&atomic, &atomic.external, None))?,
        confluent: atomic
            .confluent
            .as_ref()
            .map(|body| entry(&|this, _| this.transition(&atomic, body, None)))
            .transpose()?,
    };
    Ok(AtomicPlan {
        entries,
        draws: atomic.may_draw(),
        layout: class.layout,
    })
}

impl Translator<'_, '_> {
    /// Translates a body, and goes on where it returns to.
    fn model_body(&mut self, body: &Body) -> Outcome<()> {
        let after = self.builder.create_block();
        let done = std::mem::replace(&mut self.done, after);
        self.declare_locals(body)?;
        self.block(&body.statements)?;
        self.ins().jump(after, []);
        self.enter(after);
        self.done = done;
        Ok(())
    }

    fn start(&mut self, atomic: &Atomic) -> Outcome<()> {
        for (id, state) in atomic.states.iter_enumerated() {
            if let Some(initial) = &state.initial {
                let mark = self.storage.mark();
                let (value, place) = (
                    self.expression(initial)?,
                    self.variable(Variable::State(id))?,
                );
                self.store(place, value, &state.ty)?;
                self.storage.give_back(mark);
            }
        }
        self.model_body(&atomic.initial)?;
        let offset = self
            .instance
            .and_then(|instance| instance.class.layout.initial_elapsed());
        if let Some((elapsed, offset)) = atomic.initial_elapsed.as_ref().zip(offset) {
            self.set_time(offset, elapsed)?;
        }
        self.set_time(InstanceLayout::ADVANCE, &atomic.time_advance)
    }

    /// The time advance is worked out afterwards, unless `advances` is given and is zero.
    fn transition(&mut self, atomic: &Atomic, body: &Body, advances: Option<Value>) -> Outcome<()> {
        self.model_body(body)?;
        if let Some(advances) = advances {
            let (advancing, done) = (self.builder.create_block(), self.done);
            self.ins().brif(advances, advancing, [], done, []);
            self.enter(advancing);
        }
        let reads_elapsed = |it: &Expr| {
            matches!(
                it.kind,
                devsc_ir::ExprKind::Elapsed | devsc_ir::ExprKind::Call(..)
            )
        };
        if atomic.time_advance.contains(&reads_elapsed) {
            let (environment, zero) = (self.environment, self.time(Time::ZERO));
            self.ins().store(
                ACCESS,
                zero,
                environment,
                offset_of!(Environment, elapsed) as i32,
            );
        }
        self.set_time(InstanceLayout::ADVANCE, &atomic.time_advance)
    }

    fn set_time(&mut self, offset: usize, time: &Expr) -> Outcome<()> {
        let memory = self.instance.ok_or_else(Fault::malformed)?.memory;
        let (value, address) = (self.expression(time)?, self.offset(memory, offset));
        self.store(Place::Memory(address), value, &Type::Time)
    }
}
