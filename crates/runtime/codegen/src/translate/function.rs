//! Functions as IR code calls them, and as an engine does.

use cranelift_codegen::ir::{AbiParam, Signature, Value};
use cranelift_jit::JITModule;
use cranelift_module::{FuncId, Module as _};
use devsc_interpreter::{Fault, Outcome};
use devsc_ir::{Function, FunctionId, Passing, Type};
use devsc_layout::LIST_HEADER_SIZE;

use super::place::{Local, Place};
use super::{POINTER, STATUS, Translator, build, carrier};
use crate::compiler::Compiler;
use crate::tables::Cause;

pub(crate) const MOST_ARGUMENTS: usize = 24;

/// What an engine must pass for a parameter.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum ArgumentKind {
    Int,
    Real,
    Ints,
    Reals,
    IntsMut,
    RealsMut,
}

pub(crate) struct RoutinePlan {
    pub entry: FuncId,
    pub kinds: Vec<ArgumentKind>,
}

/// A signature of `count` addresses.
pub(super) fn entry_signature(jit: &JITModule, count: usize) -> Signature {
    let mut signature = jit.make_signature();
    signature
        .params
        .extend(std::iter::repeat_n(AbiParam::new(POINTER), count));
    signature.returns.push(AbiParam::new(STATUS));
    signature
}

/// The call, a procedure's instance, the address for a result, and then the arguments.
pub(crate) fn signature(jit: &JITModule, function: &Function, is_procedure: bool) -> Signature {
    let mut signature = entry_signature(
        jit,
        1 + usize::from(is_procedure) + usize::from(function.result.is_some()),
    );
    signature
        .params
        .extend(function.signature().map(|(passing, local)| match passing {
            Passing::In => AbiParam::new(carrier(&local.ty)),
            Passing::InOut => AbiParam::new(POINTER),
        }));
    signature
}

/// The verifier's first complaint, as a fault.
pub(super) fn require_sound<Problem: Into<Fault>>(problems: Vec<Problem>) -> Outcome<()> {
    problems
        .into_iter()
        .next()
        .map_or(Ok(()), |problem| Err(problem.into()))
}

pub(crate) fn function(compiler: &mut Compiler<'_>, id: FunctionId, code: FuncId) -> Outcome<()> {
    let module = compiler.module;
    require_sound(devsc_ir::verify_function(module, id))?;
    build(compiler, code, None, |translator, parameters| {
        translator.function(&module[id], parameters)
    })
}

pub(crate) fn routine(compiler: &mut Compiler<'_>, id: FunctionId) -> Outcome<RoutinePlan> {
    let function = &compiler.module[id];
    require_sound(devsc_ir::verify_function(compiler.module, id))?;
    let kinds: Option<Vec<ArgumentKind>> = function
        .signature()
        .map(|(passing, local)| argument_kind(passing, &local.ty))
        .collect();
    let has_word_result = matches!(
        function.result,
        None | Some(Type::Bool | Type::Int | Type::Real)
    );
    let kinds = kinds.filter(|kinds| kinds.len() <= MOST_ARGUMENTS && has_word_result);
    let kinds =
        kinds.ok_or_else(|| Fault::new(format!("an engine cannot call `{}`", function.name)))?;

    let entry = compiler.declare(&entry_signature(&compiler.jit, 3))?;
    build(compiler, entry, None, |this, parameters| {
        this.result = Some(parameters[1]);
        for (position, (_, local)) in function.signature().enumerate() {
            let header = this.offset(parameters[0], position * LIST_HEADER_SIZE);
            let declared = if local.ty.is_scalar() {
                let number = this.load(Place::Memory(header), &local.ty);
                this.register(number, &local.ty)
            } else {
                Local::Slice {
                    header,
                    elements: this.elements_at(header, &local.ty),
                }
            };
            this.locals.push(declared);
        }
        this.function_body(function)
    })?;
    Ok(RoutinePlan { entry, kinds })
}

fn argument_kind(passing: Passing, ty: &Type) -> Option<ArgumentKind> {
    let element = ty.element().filter(|_| matches!(ty, Type::List(_)));
    Some(match (passing, ty, element) {
        (Passing::In, Type::Int, _) => ArgumentKind::Int,
        (Passing::In, Type::Real, _) => ArgumentKind::Real,
        (Passing::In, _, Some(Type::Int)) => ArgumentKind::Ints,
        (Passing::In, _, Some(Type::Real)) => ArgumentKind::Reals,
        (Passing::InOut, _, Some(Type::Int)) => ArgumentKind::IntsMut,
        (Passing::InOut, _, Some(Type::Real)) => ArgumentKind::RealsMut,
        _ => return None,
    })
}

impl Translator<'_, '_> {
    /// `parameters` are the address for the result, if there is one, and the arguments.
    pub(super) fn function(&mut self, function: &Function, parameters: &[Value]) -> Outcome<()> {
        let mut parameters = parameters.iter().copied();
        self.result = function.result.as_ref().and_then(|_| parameters.next());
        for ((passing, local), value) in function.signature().zip(parameters) {
            let declared = match passing {
                Passing::In if local.ty.is_scalar() => self.register(value, &local.ty),
                _ => Local::Pointer(value),
            };
            self.locals.push(declared);
        }
        self.function_body(function)
    }

    fn function_body(&mut self, function: &Function) -> Outcome<()> {
        self.declare_locals(&function.body)?;
        self.block(&function.body.statements)?;
        if function.result.is_some() {
            self.within(function.span, |this| {
                this.fault(Cause::NoResult(function.name.clone()), &[])
            });
            let unreached = self.builder.create_block();
            self.enter(unreached);
        }
        Ok(())
    }
}
